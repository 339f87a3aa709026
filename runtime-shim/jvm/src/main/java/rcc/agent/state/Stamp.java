package rcc.agent.state;

import java.util.Arrays;

/**
 * An immutable vector clock. It is in chunks that clocks share, so a join costs as much as the two differ. One entry is
 * kept beside them, so that a thread's own tick copies nothing.
 */
public final class Stamp {
    public static final Stamp NONE = new Stamp(new long[0][], 0, 0, 0);
    private static final int CHUNK = 16;
    private static final long[] ZEROS = new long[CHUNK];

    /** Spreads stamps over a thread's cache. */
    final int hash;
    private final long[][] chunks;
    private final int slot;
    private final long tick;

    private Stamp(long[][] chunks, int slot, long tick, int hash) {
        this.chunks = chunks;
        this.slot = slot;
        this.tick = tick;
        this.hash = hash;
    }

    static Stamp of(long[] ticks) {
        long[][] chunks = new long[(ticks.length + CHUNK - 1) / CHUNK][];
        for (int at = 0; at < chunks.length; at++) {
            chunks[at] = Arrays.copyOfRange(ticks, at * CHUNK, (at + 1) * CHUNK);
        }
        return new Stamp(chunks, 0, 0, 0);
    }

    private long[] chunk(int at) {
        return at < chunks.length ? chunks[at] : ZEROS;
    }

    long at(int index) {
        long known = chunk(index / CHUNK)[index % CHUNK];
        return index == slot && tick > known ? tick : known;
    }

    /** A thread never changes its slot, so the entry that is replaced is the same one, or is empty. */
    Stamp ticked(int ownSlot, long newTick) {
        return new Stamp(chunks, ownSlot, newTick, hash + 1 + ownSlot);
    }

    boolean covers(Stamp other) {
        boolean covers = other.tick <= at(other.slot);
        for (int at = 0; covers && other.chunks != chunks && at < other.chunks.length; at++) {
            covers = covers(at, other.chunks[at]);
        }
        return covers;
    }

    private boolean covers(int at, long[] other) {
        long[] own = chunk(at);
        for (int index = 0; own != other && index < CHUNK; index++) {
            if (other[index] > own[index] && (at * CHUNK + index != slot || other[index] > tick)) {
                return false;
            }
        }
        return true;
    }

    Stamp join(Stamp other) {
        if (covers(other)) {
            return this;
        }
        long[][] joined = new long[Math.max(Math.max(chunks.length, other.chunks.length), other.slot / CHUNK + 1)][];
        for (int at = 0; at < joined.length; at++) {
            joined[at] = greater(chunk(at), other.chunk(at));
        }
        if (other.tick > joined[other.slot / CHUNK][other.slot % CHUNK]) {
            long[] changed = joined[other.slot / CHUNK].clone();
            changed[other.slot % CHUNK] = other.tick;
            joined[other.slot / CHUNK] = changed;
        }
        return new Stamp(joined, slot, tick, hash * 31 + other.hash + 1);
    }

    /** Of two that are equal it takes the other's, so that threads come to share them. */
    private static long[] greater(long[] own, long[] other) {
        boolean isAhead = false;
        boolean isBehind = false;
        for (int index = 0; own != other && index < CHUNK; index++) {
            isAhead |= own[index] > other[index];
            isBehind |= own[index] < other[index];
        }
        if (!isAhead || !isBehind) {
            return isAhead ? own : other;
        }
        long[] both = new long[CHUNK];
        for (int index = 0; index < CHUNK; index++) {
            both[index] = Math.max(own[index], other[index]);
        }
        return both;
    }
}
