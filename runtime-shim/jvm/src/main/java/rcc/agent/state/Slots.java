package rcc.agent.state;

/**
 * The entries of vector clocks. Each hands out rising ticks. Threads that share one are taken to be ordered, which can
 * hide a race and cannot invent one.
 */
final class Slots {
    private static final int MOST = 512;
    private static final long TICK = Memory.offset(Slot.class, "tick");
    private static final long LOCK = Memory.offset(Slots.class, "lock");
    private static final long THREADS = Memory.offset(Slots.class, "threads");
    private static final Slots ALL = new Slots();

    private final Slot[] slots = new Slot[MOST];
    private volatile int used;
    private volatile int threads;
    private volatile int lock;
    private int turn;

    private static final class Slot {
        volatile long tick;
        Shadow thread;
    }

    private Slots() { }

    static long tick(int slot) {
        return Memory.UNSAFE.getAndAddLong(ALL.slots[slot], TICK, 1) + 1;
    }

    private static long last(int slot) {
        return ALL.slots[slot].tick;
    }

    static int nextThreadNumber() {
        return Memory.UNSAFE.getAndAddInt(ALL, THREADS, 1) + 1;
    }

    /** Comes after all that any thread has done so far. */
    static Stamp everything() {
        long[] ticks = new long[ALL.used];
        for (int slot = 0; slot < ticks.length; slot++) {
            ticks[slot] = last(slot);
        }
        return Stamp.of(ticks);
    }

    static int take(Shadow thread, Stamp known) {
        Memory.lock(ALL, LOCK);
        try {
            int slot = ALL.choose(known);
            ALL.slots[slot].thread = thread;
            return slot;
        } finally {
            ALL.lock = 0;
        }
    }

    /** Nothing is lost by following a thread that has ended, if all that it did comes before this one. */
    private int choose(Stamp known) {
        for (int slot = 0; slot < used; slot++) {
            if (last(slot) <= known.at(slot) && hasEnded(slot)) {
                return slot;
            }
        }
        if (used < MOST) {
            slots[used] = new Slot();
            return used++;
        }
        for (int tries = 0; tries <= MOST; tries++) {
            turn = (turn + 1) % MOST;
            if (hasEnded(turn)) {
                break;
            }
        }
        return turn;
    }

    private boolean hasEnded(int slot) {
        return !(slots[slot].thread.get() instanceof Thread thread && thread.isAlive());
    }
}
