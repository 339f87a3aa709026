package rcc.agent.state;

import java.lang.ref.WeakReference;
import java.lang.reflect.Array;

/** What is known of one object. It lies beside the object, so that no class gains a field. */
public final class Shadow extends WeakReference<Object> {
    private static final long LOCK = Memory.offset(Shadow.class, "lock");

    public final int hash;
    /** Release it by storing 0 in place. A call could overflow the stack, and leave it held. */
    public volatile int lock;
    /** A thread's task, a class loader's classes, or an array's pages. */
    public volatile Object attachment;
    private volatile Cell cells;
    /** An array that is used atomically has too many cells for one list. */
    private volatile Cell[] buckets;

    Shadow(Object object, int hash) {
        super(object);
        this.hash = hash;
    }

    public void lock() {
        Memory.lock(this, LOCK);
    }

    public Cell find(long key) {
        Cell[] table = buckets;
        Cell cell = table == null || key < 0 ? cells : table[bucket(table, key)];
        while (cell != null && cell.key != key) {
            cell = cell.next;
        }
        return cell;
    }

    public Cell cell(long key) {
        Cell cell = find(key);
        return cell != null ? cell : add(key);
    }

    private Cell add(long key) {
        lock();
        try {
            Cell cell = find(key);
            if (cell != null) {
                return cell;
            }
            Object object = get();
            if (key >= 0 && buckets == null && object != null && object.getClass().isArray()) {
                buckets = new Cell[Integer.highestOneBit(Array.getLength(object) | 1)];
            }
            Cell[] table = key < 0 ? null : buckets;
            cell = new Cell(key, table == null ? cells : table[bucket(table, key)]);
            if (table == null) {
                cells = cell;
            } else {
                table[bucket(table, key)] = cell;
            }
            return cell;
        } finally {
            lock = 0;
        }
    }

    private static int bucket(Cell[] table, long offset) {
        return (int) (offset >>> 2) & table.length - 1;
    }
}
