package rcc.agent.state;

/** The state of one thread. No other thread changes it while that one runs. */
public final class Task {
    /** Null before Java 21. */
    static final Class<?> VIRTUAL_THREAD = Class.forName(Object.class.getModule(), "java.lang.VirtualThread");
    private static final Class<?> CARRIER = Class.forName(Object.class.getModule(), "jdk.internal.misc.CarrierThread");
    private static final long THREAD_ID = Memory.offset(Thread.class, "tid");
    /** A thread-local would be cleared between the tasks of some pools. */
    private static final Task[] BY_ID = new Task[4096];
    private static final int ALWAYS = 1 << 30;
    private static final int EARLIER_CALLERS = 6;
    private static final int STARTS_WITH_STACKS = 2000;
    private static final int STACKS_OF_A_SITE = 8;

    /** While it is above 0, hooks do nothing. The JVM's own locks must not order the program. */
    public int quiet;
    /** While it is above 0, accesses are not checked. Synchronisation still counts. */
    public int unchecked;
    /** It passes nothing on, and its accesses are not checked. */
    public boolean isMuted;
    /** Its reads are to be validated by a `StampedLock`. */
    public boolean isOptimistic;
    public Held held;
    /** The monitor that it is waiting on. */
    public Cell awaited;
    /** The call that is about to take a `Lock`. */
    public Site lockSite;
    /** How many jobs it has fetched from a pool. */
    public int jobs;

    private final long id;
    private final Origin origin;
    private final Stamp[] acquired = new Stamp[8];
    private Stamp stamp;
    /** Null once it has been passed on. Only the next access needs a new one. */
    private Epoch epoch;
    private int slot = -1;
    private Access[] accesses;
    private int misses;
    private Shadow last;

    private Task(Thread thread, Task parent) {
        id = Memory.UNSAFE.getLong(thread, THREAD_ID);
        // A carrier's locks would order all the virtual threads that it runs. A thread with no id is being attached.
        quiet = id == 0 || thread.getClass() == CARRIER ? ALWAYS : 0;
        int number = quiet > 0 ? 0 : Slots.nextThreadNumber();
        boolean hasStack = parent != null && parent.quiet == 0 && number < STARTS_WITH_STACKS;
        Place[] stack = hasStack ? Stacks.callers(parent, 2 * EARLIER_CALLERS) : null;
        origin = new Origin(number, parent == null ? 0 : parent.origin.number(), stack);
        stamp = Stamp.NONE.join(parent == null ? Slots.everything() : parent.stamp);
    }

    public static Task current() {
        Thread thread = Thread.currentThread();
        long id = Memory.UNSAFE.getLong(thread, THREAD_ID);
        Task task = BY_ID[(int) id & BY_ID.length - 1];
        return task != null && task.id == id ? task : lookUp(thread, id);
    }

    private static Task lookUp(Thread thread, long id) {
        Shadow shadow = Shadows.of(thread);
        Task task = shadow.attachment instanceof Task known ? known : new Task(thread, null);
        if (id != 0) {
            shadow.attachment = task;
        }
        BY_ID[(int) id & BY_ID.length - 1] = task;
        return task;
    }

    public void start(Thread child) {
        Shadow shadow = Shadows.of(child);
        if (shadow.attachment == null) {
            shadow.attachment = new Task(child, this);
            epoch = null;
        }
    }

    public void join(Task ended) {
        stamp = stamp.join(ended.stamp);
    }

    public void joinAll() {
        stamp = stamp.join(Slots.everything());
    }

    public Shadow shadow(Object object) {
        Shadow shadow = existingShadow(object);
        if (shadow == null) {
            shadow = Shadows.of(object);
            last = shadow;
        }
        return shadow;
    }

    /** Null if it has none yet. Hashing an object is slow while it is locked, so the last one is kept at hand. */
    public Shadow existingShadow(Object object) {
        Shadow shadow = last;
        if (shadow == null || shadow.get() != object) {
            shadow = held != null && held.lock().get() == object ? held.lock() : Shadows.find(object);
            last = shadow == null ? last : shadow;
        }
        return shadow;
    }

    public void acquire(Cell cell) {
        Stamp other = cell == null ? Stamp.NONE : cell.stamp;
        if (!isKnown(other)) {
            stamp = stamp.join(other);
            acquired[other.hash & acquired.length - 1] = other;
        }
    }

    private boolean isKnown(Stamp other) {
        return other == stamp || other == Stamp.NONE || acquired[other.hash & acquired.length - 1] == other;
    }

    /** False until it has made an access or learnt of one, and where it is not to pass them on. */
    public boolean releases() {
        return quiet == 0 && !isMuted && stamp != Stamp.NONE;
    }

    public void release(Cell cell) {
        epoch = null;
        for (Stamp old = cell.stamp; old != stamp; old = cell.stamp) {
            Stamp joined = isKnown(old) || stamp.covers(old) ? stamp : old.join(stamp);
            if (joined == old || cell.replace(old, joined)) {
                return;
            }
        }
    }

    public void letGo(Shadow lock, boolean isMonitor) {
        held = Held.without(held, lock, isMonitor);
    }

    public boolean checks() {
        return (quiet | unchecked) == 0 && !isMuted;
    }

    public boolean isAfter(Access access) {
        return access.epoch().tick() <= stamp.at(access.epoch().slot());
    }

    public boolean isInEpochOf(Access access) {
        return access != null && access.epoch() == epoch;
    }

    public Access access(Site site) {
        if (epoch == null) {
            tick();
        }
        Access known = accesses[site.number & accesses.length - 1];
        if (known != null && known.site() == site && known.epoch() == epoch && known.held() == held) {
            return known;
        }
        boolean isKnown = known != null && known.site() == site;
        if (!isKnown && ++misses > accesses.length && accesses.length < 4096) {
            accesses = new Access[accesses.length * 4];
        }
        Access access = new Access(epoch, site, held, callers(site, isKnown ? known.callers() : null));
        accesses[site.number & accesses.length - 1] = access;
        return access;
    }

    /** A stack costs as much as a thousand checks, so a site takes them ever more rarely. */
    private Place[] callers(Site site, Place[] earlier) {
        int visits = ++site.visits;
        if (earlier == null && site.stacks < STACKS_OF_A_SITE || visits >= 256 && Integer.bitCount(visits) == 1) {
            site.stacks++;
            return Stacks.callers(this, EARLIER_CALLERS);
        }
        return earlier;
    }

    private void tick() {
        if (slot < 0) {
            accesses = new Access[16];
            quiet++;
            try {
                slot = Slots.take(Shadows.of(Thread.currentThread()), stamp);
            } finally {
                quiet--;
            }
        }
        long tick = Slots.tick(slot);
        stamp = stamp.ticked(slot, tick);
        epoch = new Epoch(origin, Thread.currentThread().getName(), slot, tick);
    }
}
