//! The threads, locks and atomics of Windows.

use super::row::Atomic::{CompareForValue, Exchange, Update};
use super::row::CModel::*;
use super::row::{LockCalls, Returns, Row, SyncType, mutex};
use crate::models::Effect::{self, Acquire, Await, Destroy, GivePermit, Initialize, Release, Signal, TryAcquire};
use crate::models::Mode::{Read, Write};
use crate::models::Nature;

pub(super) const TYPES: &[(&str, SyncType)] = &[
    ("CRITICAL_SECTION", mutex("EnterCriticalSection", "LeaveCriticalSection")),
    (
        "SRWLOCK",
        SyncType::Lock(LockCalls {
            write: ["AcquireSRWLockExclusive", "ReleaseSRWLockExclusive"],
            read: ["AcquireSRWLockShared", "ReleaseSRWLockShared"],
        }),
    ),
    ("CONDITION_VARIABLE INIT_ONCE", SyncType::Other),
];

pub(super) const ROWS: &[Row] = &[
    ("EnterCriticalSection AcquireSRWLockExclusive", Sync(Acquire(Write))),
    ("AcquireSRWLockShared", Sync(Acquire(Read))),
    ("TryEnterCriticalSection TryAcquireSRWLockExclusive", Sync(TryAcquire(Write))),
    ("TryAcquireSRWLockShared", Sync(TryAcquire(Read))),
    ("LeaveCriticalSection ReleaseSRWLockExclusive ReleaseSRWLockShared", Sync(Release)),
    ("InitializeCriticalSection InitializeCriticalSectionAndSpinCount InitializeSRWLock", Sync(Initialize)),
    ("DeleteCriticalSection", Sync(Destroy)),
    ("SleepConditionVariableCS SleepConditionVariableSRW", Sync(Await)),
    ("WakeConditionVariable WakeAllConditionVariable SetEvent", Sync(Signal)),
    ("CreateMutex CreateMutexA CreateMutexW", Sync(Effect::Makes(Nature::BinarySemaphore))),
    ("ReleaseMutex ReleaseSemaphore", Sync(GivePermit)),
    ("CreateThread _beginthreadex", Spawn { handle: None, routine: 2, argument: 3 }),
    ("_beginthread", Spawn { handle: None, routine: 0, argument: 2 }),
    ("QueueUserWorkItem", Spawn { handle: None, routine: 0, argument: 1 }),
    ("WaitForSingleObject", WaitForHandle),
    ("WaitForMultipleObjects", WaitForHandles),
    ("InitOnceExecuteOnce", Once),
    ("ExitThread _endthread _endthreadex ExitProcess", Memory("-", Returns::Never)),
    ("TlsGetValue", Memory("", Returns::PerThread)),
    ("InterlockedExchange InterlockedExchangePointer", Atomic(Exchange)),
    ("InterlockedCompareExchange InterlockedCompareExchangePointer", Atomic(CompareForValue)),
    ("InterlockedIncrement InterlockedDecrement InterlockedExchangeAdd InterlockedAdd", Atomic(Update)),
];
