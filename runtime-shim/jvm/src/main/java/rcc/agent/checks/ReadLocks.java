package rcc.agent.checks;

import java.util.concurrent.locks.ReentrantReadWriteLock;
import rcc.agent.state.Memory;

/** The two halves of a read-write lock share one synchroniser, which is what a thread is said to hold. */
public final class ReadLocks {
    private static final long OF_HALF = Memory.offset(ReentrantReadWriteLock.ReadLock.class, "sync");
    private static final long OF_WHOLE = Memory.offset(ReentrantReadWriteLock.class, "sync");

    private ReadLocks() { }

    public static Object syncOf(Object lock) {
        return Memory.UNSAFE.getReference(lock, lock instanceof ReentrantReadWriteLock ? OF_WHOLE : OF_HALF);
    }
}
