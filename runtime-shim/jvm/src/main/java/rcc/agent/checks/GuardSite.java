package rcc.agent.checks;

import java.util.List;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.concurrent.locks.StampedLock;
import rcc.agent.report.Report;
import rcc.agent.report.Reporter;
import rcc.agent.state.Access;
import rcc.agent.state.Field;
import rcc.agent.state.Held;
import rcc.agent.state.Memory;
import rcc.agent.state.Place;
import rcc.agent.state.Site;
import rcc.agent.state.Stacks;
import rcc.agent.state.Task;

/** A use of a field or method that has a written `@GuardedBy`. */
public final class GuardSite extends Site {
    /** In these, and in what they call, an object is not yet or no longer shared. */
    private static final Set<String> PRIVATE_PHASES = Set.of("<init>", "<clinit>", "readObject", "clone", "finalize");

    private final String guard;
    private final boolean isStatic;
    private volatile LockPath path;
    /** It has been reported, or cannot be checked. */
    private boolean isDone;

    public GuardSite(Place place, Field field, String guard, boolean isStatic, boolean isWrite) {
        super(place, field.name, field, isWrite);
        this.guard = guard;
        this.isStatic = isStatic;
    }

    /** For a static member, the object is its class. */
    public void check(Task task, Object object) {
        if (isDone || task.isOptimistic && !isWrite) {
            return;
        }
        task.quiet++;
        try {
            if (path == null) {
                path = LockPath.of(field.declaringClass(isStatic ? (Class<?>) object : object.getClass()), guard);
            }
            if (path == null || isStatic && path.needsObject()) {
                giveUp("it needs a call, or names what the class file does not hold");
            } else if (!isHeld(task, path.lock(object))) {
                report(task);
            }
        } catch (LinkageError missing) {
            giveUp(missing.toString());
        } finally {
            task.quiet--;
        }
    }

    private void giveUp(String cause) {
        isDone = true;
        Reporter.say("does not check the guard `" + guard + "` of `" + field.subject + "`: " + cause);
    }

    private boolean isHeld(Task task, Object lock) {
        if (lock == null || Thread.holdsLock(lock)) {
            return true;
        } else if (lock instanceof ReentrantLock exclusive) {
            return exclusive.isHeldByCurrentThread();
        } else if (lock instanceof ReentrantReadWriteLock.WriteLock exclusive) {
            return exclusive.isHeldByCurrentThread();
        } else if (lock instanceof ReentrantReadWriteLock.ReadLock shared) {
            return holds(task, ReadLocks.syncOf(shared));
        } else if (lock instanceof ReentrantReadWriteLock both) {
            return isWrite ? both.isWriteLockedByCurrentThread() : holds(task, ReadLocks.syncOf(both));
        } else if (lock instanceof StampedLock unowned) {
            return unowned.isWriteLocked() || !isWrite && unowned.isReadLocked();
        } else if (lock.getClass().getName().endsWith(".util.concurrent.Monitor")) {
            long inner = Memory.offset(lock.getClass(), "lock");
            return inner < 0 || isHeld(task, Memory.UNSAFE.getReference(lock, inner));
        } else if (lock instanceof Lock || lock instanceof ReadWriteLock || lock instanceof Semaphore) {
            giveUp("a `" + lock.getClass().getName() + "` does not say who holds it");
            return true;
        }
        return false;
    }

    private static boolean holds(Task task, Object sync) {
        Held held = task.held;
        while (held != null && held.lock().get() != sync) {
            held = held.next();
        }
        return held != null;
    }

    private void report(Task task) {
        Place[] callers = Stacks.callers(task, Races.CALLERS);
        for (Place caller : callers) {
            if (PRIVATE_PHASES.contains(caller.method()) && caller.className().equals(field.owner)) {
                return;
            }
        }
        isDone = true;
        Access access = new Access(task.access(this).epoch(), this, task.held, callers);
        String message = "`" + field.subject + "` is guarded by `" + guard + "`, which this thread does not hold";
        Reporter.report(new Report("missing-lock", field.subject, message, "take the lock first", List.of(access)));
    }

    /** Whether a method of the class itself may use the field with no lock. */
    public static boolean isExempt(String method) {
        return PRIVATE_PHASES.contains(method);
    }
}
