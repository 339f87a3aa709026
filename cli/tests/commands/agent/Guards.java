import java.util.concurrent.locks.*;

public class Guards {
    @interface GuardedBy { String value(); }

    static final Object ALL = new Object();
    final Lock lock = new ReentrantLock();
    final ReadWriteLock shared = new ReentrantReadWriteLock();
    @GuardedBy("this") int own;
    @GuardedBy("lock") long locked;
    @GuardedBy("this.shared") int read;
    @GuardedBy("Guards.class") static int ofClass;
    @GuardedBy("ALL") int ofStatic;
    @GuardedBy("this") volatile int published;
    @GuardedBy("itself") final java.util.List<String> names = new java.util.ArrayList<>();
    @GuardedBy("lock()") int computed;

    class Inner {
        @GuardedBy("Guards.this") int outer;
        @GuardedBy("lock") int outersLock;

        Object enclosing() { return Guards.this; }
    }

    public Guards() { prepare(); }

    private void prepare() { own = 1; }

    @GuardedBy("this") void needsIt() { } // expect: missing-lock

    final Inner shown = new Inner();

    public void held() {
        Inner inner = shown;
        synchronized (this) { own++; inner.outer++; published++; needsIt(); }
        lock.lock(); locked++; inner.outersLock++; lock.unlock();
        shared.readLock().lock(); int seen = read + published; shared.readLock().unlock();
        shared.writeLock().lock(); read++; shared.writeLock().unlock();
        synchronized (Guards.class) { ofClass++; }
        synchronized (ALL) { ofStatic++; }
        synchronized (names) { for (String name : names) names.size(); }
        computed++;
    }

    public void notHeld() {
        Inner inner = shown;
        synchronized (new Guards()) { own++; } // expect: missing-lock
        locked++; // expect: missing-lock
        shared.readLock().lock(); read = 1; shared.readLock().unlock(); // expect: missing-lock
        ofClass++; // expect: missing-lock
        ofStatic++; // expect: missing-lock
        published = 1; // expect: missing-lock
        synchronized (inner) { inner.outer++; } // expect: missing-lock
        inner.outersLock++; // expect: missing-lock
        names.add("a"); // expect: missing-lock
        needsIt();
    }
}
