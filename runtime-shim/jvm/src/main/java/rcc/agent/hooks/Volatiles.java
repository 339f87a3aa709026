package rcc.agent.hooks;

import rcc.agent.checks.FieldSite;
import rcc.agent.state.Cell;
import rcc.agent.state.Shadow;
import rcc.agent.state.Site;
import rcc.agent.state.Task;

/**
 * Volatile and atomic accesses, of which all of `java.util.concurrent` is made. A release comes before its write, and
 * an acquire after its read, so no edge is lost to the schedule.
 */
public final class Volatiles {
    /** Stands for all memory outside the heap. */
    private static final Object NATIVE = new int[1024];
    private static final Cell FENCES = new Cell();
    private static final Cell SOCKETS = new Cell();

    private Volatiles() { }

    public static void releaseField(Object object, int number) {
        Task task = Task.current();
        if (object != null && task.releases()) {
            FieldSite site = (FieldSite) Site.of(number);
            task.release((site.isStatic ? site.holder(object) : task.shadow(object)).cell(site.offset(object)));
        }
    }

    public static void acquireField(Object object, int number) {
        Task task = Task.current();
        if (task.quiet == 0) {
            FieldSite site = (FieldSite) Site.of(number);
            Shadow shadow = site.isStatic ? site.holder(object) : task.existingShadow(object);
            if (shadow != null) {
                task.acquire(shadow.find(site.offset(object)));
            }
        }
    }

    public static void release(Object object, long key) {
        Task task = Task.current();
        if (task.releases()) {
            task.release(object == null ? task.shadow(NATIVE).cell(key & 4095) : task.shadow(object).cell(key));
        }
    }

    public static void acquire(Object object, long key) {
        Task task = Task.current();
        Shadow shadow = task.quiet > 0 ? null : task.existingShadow(object == null ? NATIVE : object);
        if (shadow != null) {
            task.acquire(shadow.find(object == null ? key & 4095 : key));
        }
    }

    /** A static field has been read, so its class is initialised. */
    public static void usesClass(Object named, int number) {
        Task task = Task.current();
        if (task.quiet == 0) {
            task.acquire(((FieldSite) Site.of(number)).holder(named).find(Cell.INITIALIZATION));
        }
    }

    /** Which plain accesses a fence orders is not known, so all fences count as one variable. */
    public static void releaseFence() {
        pass(FENCES, true);
    }

    public static void acquireFence() {
        pass(FENCES, false);
    }

    public static void sends() {
        pass(SOCKETS, true);
    }

    public static void received() {
        pass(SOCKETS, false);
    }

    private static void pass(Cell cell, boolean isRelease) {
        Task task = Task.current();
        if (isRelease && task.releases()) {
            task.release(cell);
        } else if (!isRelease && task.quiet == 0) {
            task.acquire(cell);
        }
    }
}
