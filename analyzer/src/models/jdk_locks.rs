//! `java.util.concurrent.locks`, and the other synchronisers of the JDK.

use super::effect::Effect::*;
use super::effect::Mode::{Read as Shared, Write as Exclusive};
use super::effect::Nature;
use super::row::Row::{self, Guesses, Methods, Types};

const LOCK: &str = "java.util.concurrent.locks.Lock";
const READ_WRITE: &str = "java.util.concurrent.locks.ReadWriteLock";
const REENTRANT_READ_WRITE: &str = "java.util.concurrent.locks.ReentrantReadWriteLock";
const STAMPED: &str = "java.util.concurrent.locks.StampedLock";
const SEMAPHORE: &str = "java.util.concurrent.Semaphore";
const FLAG: &str = "java.util.concurrent.atomic.AtomicBoolean";
const INTEGER: &str = "java.util.concurrent.atomic.AtomicInteger";
const LONG: &str = "java.util.concurrent.atomic.AtomicLong";

pub(super) const ROWS: &[Row] = &[
    Types("java.util.concurrent.locks", "Lock ReentrantLock ReadWriteLock StampedLock", Nature::Lock),
    Types("java.util.concurrent.locks", "Condition", Nature::Concurrent),
    Methods(LOCK, "lock lockInterruptibly", Acquire(Exclusive)),
    Methods(LOCK, "tryLock", TryAcquire(Exclusive)),
    Methods(LOCK, "unlock", Release),
    Methods(LOCK, "isHeldByCurrentThread getHoldCount", IsHeld(Exclusive)),
    // These two say that some thread holds the lock, and mostly that is the one that asks.
    Guesses(LOCK, "isLocked", IsHeld(Exclusive)),
    Guesses(REENTRANT_READ_WRITE, "isWriteLocked", IsHeld(Exclusive)),
    Methods(READ_WRITE, "readLock", LockView(Shared)),
    Methods(READ_WRITE, "writeLock", LockView(Exclusive)),
    Methods(REENTRANT_READ_WRITE, "isWriteLockedByCurrentThread getWriteHoldCount", IsHeld(Exclusive)),
    Methods(REENTRANT_READ_WRITE, "getReadHoldCount", IsHeld(Shared)),
    Methods(STAMPED, "writeLock writeLockInterruptibly", Acquire(Exclusive)),
    Methods(STAMPED, "readLock readLockInterruptibly", Acquire(Shared)),
    // An optimistic read does race, but is meant to be validated, and its results thrown away if that fails.
    Guesses(STAMPED, "tryOptimisticRead", Acquire(Shared)),
    Methods(STAMPED, "validate", Validate),
    Methods(STAMPED, "tryWriteLock tryConvertToWriteLock", TryAcquire(Exclusive)),
    Methods(STAMPED, "tryReadLock", TryAcquire(Shared)),
    Methods(STAMPED, "tryConvertToReadLock", ReleaseStamp),
    Methods(
        STAMPED,
        "unlock unlockRead unlockWrite tryUnlockRead tryUnlockWrite tryConvertToOptimisticRead",
        ReleaseStamp,
    ),
    Methods(STAMPED, "asReadLock", LockView(Shared)),
    Methods(STAMPED, "asWriteLock", LockView(Exclusive)),
    Methods(STAMPED, "asReadWriteLock", View),
    // The lock is dropped during the wait and held again on return.
    Methods("java.util.concurrent.locks.Condition", "await awaitNanos awaitUntil awaitUninterruptibly", Wait),
    Methods("java.util.concurrent.locks.Condition", "signal signalAll", Notify),
    Methods("java.lang.Thread", "holdsLock", HoldsMonitor),
    Types("java.util.concurrent", "Semaphore CountDownLatch CyclicBarrier Phaser Exchanger", Nature::Concurrent),
    Methods(SEMAPHORE, "acquire acquireUninterruptibly", TakePermit),
    Methods(SEMAPHORE, "tryAcquire", TryPermit),
    Methods(SEMAPHORE, "release", GivePermit),
    Methods("java.util.concurrent.CountDownLatch", "countDown", Signal),
    Methods("java.util.concurrent.CountDownLatch", "await", Await),
    Methods("java.util.concurrent.CyclicBarrier", "await", Rendezvous),
    Methods("java.util.concurrent.CyclicBarrier", "new", Keep),
    Methods("java.util.concurrent.Exchanger", "exchange", Rendezvous),
    Methods("java.util.concurrent.Phaser", "arriveAndAwaitAdvance", Rendezvous),
    Methods("java.util.concurrent.Phaser", "arrive arriveAndDeregister", Signal),
    Methods("java.util.concurrent.Phaser", "awaitAdvance*", Await),
    Types(
        "java.util.concurrent.atomic",
        "AtomicBoolean AtomicInteger AtomicLong AtomicReference AtomicIntegerArray AtomicLongArray AtomicReferenceArray
         AtomicMarkableReference AtomicStampedReference AtomicIntegerFieldUpdater AtomicLongFieldUpdater
         AtomicReferenceFieldUpdater LongAdder DoubleAdder LongAccumulator DoubleAccumulator",
        Nature::Concurrent,
    ),
    Methods(FLAG, "compareAndSet", CompareAndSet),
    Methods(FLAG, "set lazySet", AtomicSet),
    Methods(FLAG, "getAndSet", AtomicSwap),
    Methods(FLAG, "get", AtomicGet),
    Methods(INTEGER, "compareAndSet", CompareAndSet),
    Methods(INTEGER, "set lazySet", AtomicSet),
    Methods(INTEGER, "getAndSet", AtomicSwap),
    Methods(INTEGER, "get", AtomicGet),
    Methods(INTEGER, "incrementAndGet getAndIncrement getAndAdd", OwnNumber),
    Methods(INTEGER, "decrementAndGet", Rendezvous),
    Methods(LONG, "compareAndSet", CompareAndSet),
    Methods(LONG, "set lazySet", AtomicSet),
    Methods(LONG, "getAndSet", AtomicSwap),
    Methods(LONG, "get", AtomicGet),
    Methods(LONG, "incrementAndGet getAndIncrement getAndAdd", OwnNumber),
    Methods(LONG, "decrementAndGet", Rendezvous),
    Methods("java.util.concurrent.atomic.AtomicReference", "new set lazySet compareAndSet", Store),
    Methods("java.util.concurrent.atomic.AtomicReference", "get", Fetch),
    Methods("java.util.concurrent.atomic.AtomicReferenceArray", "set lazySet compareAndSet", Store),
];
