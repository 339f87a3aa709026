package rcc.agent.hooks;

import java.util.concurrent.ThreadPoolExecutor;
import rcc.agent.checks.ReadLocks;
import rcc.agent.state.Cell;
import rcc.agent.state.Held;
import rcc.agent.state.Shadow;
import rcc.agent.state.Site;
import rcc.agent.state.Task;

/** Monitors, and which locks a thread holds. The edges of a `Lock` are those of its volatile state. */
public final class Locks {
    private Locks() { }

    /** The number is negative in a library. */
    public static void entered(Object monitor, int number) {
        Task task = Task.current();
        if (task.quiet == 0) {
            Shadow shadow = task.shadow(monitor);
            task.acquire(shadow.find(Cell.MONITOR));
            task.held = new Held(shadow, true, number < 0 ? null : Site.of(number), task.held);
        }
    }

    public static void exits(Object monitor) {
        Task task = Task.current();
        if (task.quiet == 0 && monitor != null) {
            Shadow shadow = task.shadow(monitor);
            if (task.releases()) {
                task.release(shadow.cell(Cell.MONITOR));
            }
            task.letGo(shadow, true);
        }
    }

    public static void waits(Object monitor) {
        Task task = Task.current();
        if (task.quiet == 0 && monitor != null) {
            task.awaited = task.shadow(monitor).cell(Cell.MONITOR);
            task.release(task.awaited);
        }
    }

    public static void woke() {
        Task task = Task.current();
        task.acquire(task.awaited);
        task.awaited = null;
    }

    /** The application is about to call a `Lock`. */
    public static void names(int number) {
        Task.current().lockSite = Site.of(number);
    }

    /** An exclusive lock has been taken, or is being released if the owner is null. */
    public static void owned(Object sync, Object owner) {
        Task task = Task.current();
        // A pool's worker is a lock only to mark itself busy.
        if (task.quiet > 0 || sync instanceof Runnable && sync.getClass().getNestHost() == ThreadPoolExecutor.class) {
            return;
        }
        if (owner == null) {
            task.letGo(task.shadow(sync), false);
        } else if (owner == Thread.currentThread()) {
            task.acquire(hold(task, sync).find(Cell.READERS));
        }
    }

    private static Shadow hold(Task task, Object sync) {
        Shadow shadow = task.shadow(sync);
        task.held = new Held(shadow, false, task.lockSite, task.held);
        task.lockSite = null;
        return shadow;
    }

    public static void readLocked(Object lock) {
        triedReadLock(true, lock);
    }

    public static void triedReadLock(boolean isTaken, Object lock) {
        Task task = Task.current();
        if (isTaken && task.quiet == 0) {
            hold(task, ReadLocks.syncOf(lock));
        }
    }

    /** A reader passes its past on to writers alone. */
    public static void readUnlocks(Object lock) {
        Task task = Task.current();
        if (task.quiet == 0) {
            Shadow shadow = task.shadow(ReadLocks.syncOf(lock));
            task.release(shadow.cell(Cell.READERS));
            task.letGo(shadow, false);
        }
    }

    public static void readsOptimistically() {
        Task.current().isOptimistic = true;
    }

    public static void validates() {
        Task.current().isOptimistic = false;
    }
}
