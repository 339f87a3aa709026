package rcc.agent.state;

/** One location of an object: the records of a plain field, or the clock of something that synchronises. */
public final class Cell {
    /** A volatile's key is its offset, which is how handles and updaters name it. All others are negative. */
    public static final long MONITOR = -1;
    public static final long CONTENTS = -2;
    public static final long INITIALIZATION = -3;
    public static final long INTERRUPT = -4;
    public static final long SUBMISSION = -5;
    public static final long READERS = -6;
    static final long FIRST_FIELD = -7;
    private static final long STAMP = Memory.offset(Cell.class, "stamp");

    public Access write;
    /** Null, an access, or an array of those that nothing orders. */
    public Object reads;
    final long key;
    final Cell next;
    volatile Stamp stamp = Stamp.NONE;

    Cell(long key, Cell next) {
        this.key = key;
        this.next = next;
    }

    /** One that belongs to no object. */
    public Cell() {
        this(0, null);
    }

    boolean replace(Stamp old, Stamp next) {
        return Memory.UNSAFE.compareAndSetReference(this, STAMP, old, next);
    }
}
