package rcc.agent.state;

/** An immutable vector clock. One entry is kept beside the array, so that a thread's own tick copies nothing. */
public final class Stamp {
    public static final Stamp NONE = new Stamp(new long[0], 0, 0, 0);

    /** Spreads stamps over a thread's cache. */
    final int hash;
    private final long[] ticks;
    private final int slot;
    private final long tick;

    Stamp(long[] ticks, int slot, long tick, int hash) {
        this.ticks = ticks;
        this.slot = slot;
        this.tick = tick;
        this.hash = hash;
    }

    long at(int index) {
        long known = index < ticks.length ? ticks[index] : 0;
        return index == slot && tick > known ? tick : known;
    }

    /** A thread never changes its slot, so the entry that is replaced is the same one, or is empty. */
    Stamp ticked(int ownSlot, long newTick) {
        return new Stamp(ticks, ownSlot, newTick, hash + 1 + ownSlot);
    }

    boolean covers(Stamp other) {
        if (other.tick > at(other.slot)) {
            return false;
        }
        if (other.ticks != ticks) {
            for (int index = 0; index < other.ticks.length; index++) {
                if (other.ticks[index] > at(index)) {
                    return false;
                }
            }
        }
        return true;
    }

    Stamp join(Stamp other) {
        if (covers(other)) {
            return this;
        }
        long[] joined = new long[Math.max(Math.max(ticks.length, other.ticks.length), other.slot + 1)];
        for (int index = 0; index < joined.length; index++) {
            joined[index] = Math.max(at(index), other.at(index));
        }
        return new Stamp(joined, slot, tick, hash * 31 + other.hash + 1);
    }
}
