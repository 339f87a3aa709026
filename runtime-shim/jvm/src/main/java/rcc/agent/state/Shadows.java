package rcc.agent.state;

/** One part of the weak map from objects to their shadows. Readers take no lock: a rebuilt table replaces the old. */
public final class Shadows {
    private static final int PARTS = 16;
    private static final int SMALLEST = 256;
    /** A shadow with a few records takes about 200 bytes, and they may have a quarter of the heap. */
    private static final long MOST_IN_PART = Runtime.getRuntime().maxMemory() / 4 / 200 / PARTS;
    private static final long LOCK = Memory.offset(Shadows.class, "lock");
    private static final Shadows[] ALL = new Shadows[PARTS];

    static {
        for (int part = 0; part < PARTS; part++) {
            ALL[part] = new Shadows();
        }
    }

    private volatile Shadow[] table = new Shadow[SMALLEST];
    private volatile int lock;
    private int count;
    private int refusals;

    private Shadows() { }

    public static Shadow find(Object object) {
        int hash = System.identityHashCode(object);
        return ALL[hash & PARTS - 1].find(object, hash);
    }

    public static Shadow of(Object object) {
        int hash = System.identityHashCode(object);
        Shadows part = ALL[hash & PARTS - 1];
        Shadow shadow = part.find(object, hash);
        return shadow != null ? shadow : part.add(object, hash);
    }

    /** Whether an object may get a shadow for its accesses alone. One that synchronises always gets one. */
    public static boolean haveRoomFor(Object object) {
        Shadows part = ALL[System.identityHashCode(object) & PARTS - 1];
        if (part.count >= MOST_IN_PART && ++part.refusals > part.count / 4) {
            Memory.lock(part, LOCK);
            try {
                part.refusals = 0;
                part.rebuild();
            } finally {
                part.lock = 0;
            }
        }
        return part.count < MOST_IN_PART;
    }

    private Shadow find(Object object, int hash) {
        Shadow[] shadows = table;
        for (int at = hash / PARTS;; at++) {
            Shadow shadow = shadows[at & shadows.length - 1];
            if (shadow == null || shadow.hash == hash && shadow.get() == object) {
                return shadow;
            }
        }
    }

    private Shadow add(Object object, int hash) {
        Shadow created = new Shadow(object, hash);
        Memory.lock(this, LOCK);
        try {
            Shadow shadow = find(object, hash);
            if (shadow != null) {
                return shadow;
            }
            if (count * 2 >= table.length) {
                rebuild();
            }
            Memory.UNSAFE.storeFence();
            insert(table, created);
            count++;
            return created;
        } finally {
            lock = 0;
        }
    }

    /** Drops the shadows of objects that are gone. */
    private void rebuild() {
        int live = 0;
        Shadow[] survivors = new Shadow[count];
        for (Shadow shadow : table) {
            if (shadow != null && !shadow.refersTo(null)) {
                survivors[live++] = shadow;
            }
        }
        Shadow[] rebuilt = new Shadow[Math.max(SMALLEST, Integer.highestOneBit(live * 3) * 2)];
        for (int at = 0; at < live; at++) {
            insert(rebuilt, survivors[at]);
        }
        table = rebuilt;
        count = live;
    }

    private static void insert(Shadow[] shadows, Shadow shadow) {
        int at = shadow.hash / PARTS;
        while (shadows[at & shadows.length - 1] != null) {
            at++;
        }
        shadows[at & shadows.length - 1] = shadow;
    }
}
