// Supertypes and generic signatures of java.util.concurrent.locks, for the type resolver; never compiled.
package java.util.concurrent.locks;
import java.io.*;
interface Lock {
    default Condition newCondition();
}
interface Condition {}
interface ReadWriteLock {
    default Lock readLock();
    default Lock writeLock();
}
class ReentrantLock implements Lock, Serializable {}
class ReentrantReadWriteLock implements ReadWriteLock, Serializable {
    ReadLock readLock();
    WriteLock writeLock();
    static class ReadLock implements Lock, Serializable {}
    static class WriteLock implements Lock, Serializable {}
}
class StampedLock implements Serializable {
    Lock asReadLock();
    Lock asWriteLock();
    ReadWriteLock asReadWriteLock();
}
class AbstractOwnableSynchronizer implements Serializable {}
class AbstractQueuedSynchronizer extends AbstractOwnableSynchronizer {}
class LockSupport {}
