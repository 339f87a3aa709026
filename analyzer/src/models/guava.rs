//! Guava.

use super::effect::Effect::*;
use super::effect::Mode::Write as Exclusive;
use super::effect::Nature;
use super::row::Row::{self, Methods, Others, Types};

const MONITOR: &str = "com.google.common.util.concurrent.Monitor";
const EXECUTORS: &str = "com.google.common.util.concurrent.MoreExecutors";
const FUTURES: &str = "com.google.common.util.concurrent.Futures";
const MULTIMAP: &str = "com.google.common.collect.Multimap";
const TABLE: &str = "com.google.common.collect.Table";

pub(super) const ROWS: &[Row] = &[
    Types("com.google.common.util.concurrent", "Monitor", Nature::Lock),
    Methods(MONITOR, "enterIf enterIfInterruptibly tryEnter tryEnterIf", TryAcquire(Exclusive)),
    // The overloads with a time limit return a boolean, and become `TryAcquire` when they are lowered.
    Methods(MONITOR, "enter enterInterruptibly enterWhen enterWhenUninterruptibly", Acquire(Exclusive)),
    Methods("com.google.common.util.concurrent.Monitor.Guard", "new", Guarded),
    Methods(MONITOR, "leave", Release),
    Methods(MONITOR, "isOccupiedByCurrentThread", IsHeld(Exclusive)),
    Methods(EXECUTORS, "newSequentialExecutor", Makes(Nature::Serial)),
    Methods(EXECUTORS, "directExecutor newDirectExecutorService", Makes(Nature::Direct)),
    Methods(EXECUTORS, "listeningDecorator", Identity),
    Methods(EXECUTORS, "shutdownAndAwaitTermination", JoinAll),
    Methods("com.google.common.util.concurrent.ListenableFuture", "addListener", Continue),
    Methods(FUTURES, "addCallback transform* catching* submit*", Async),
    Methods(FUTURES, "getUnchecked getChecked getDone", JoinAll),
    Methods("com.google.common.util.concurrent.Uninterruptibles", "join* get* await*", JoinAll),
    Methods("com.google.common.util.concurrent.Striped", "get getAt", Fetch),
    Types("com.google.common.util.concurrent", "Striped RateLimiter AtomicLongMap AtomicDouble", Nature::Concurrent),
    Types("com.google.common.cache", "Cache LoadingCache", Nature::Concurrent),
    Methods("com.google.common.base.Preconditions", "checkNotNull", Identity),
    Others("com.google.common.base.Preconditions", Plain),
    Methods("com.google.common.base.Verify", "verifyNotNull", Identity),
    Types("com.google.common.base", "Stopwatch", Nature::Unsafe),
    Methods("com.google.common.base.Stopwatch", "start stop reset", Append),
    Methods("com.google.common.base.Stopwatch", "elapsed isRunning", Read),
    Types(
        "com.google.common.collect",
        "ImmutableCollection ImmutableMap ImmutableMultimap ImmutableTable",
        Nature::Immutable,
    ),
    Types("com.google.common.collect", "ConcurrentHashMultiset", Nature::Concurrent),
    Types("com.google.common.collect", "Multimap Table", Nature::Container),
    Types(
        "com.google.common.collect",
        "ArrayListMultimap HashMultimap LinkedHashMultimap LinkedListMultimap TreeMultimap HashMultiset TreeMultiset
         LinkedHashMultiset HashBiMap HashBasedTable TreeBasedTable EvictingQueue MinMaxPriorityQueue",
        Nature::Unsafe,
    ),
    Methods(MULTIMAP, "put* replaceValues", Store),
    Methods(MULTIMAP, "remove* clear", Write),
    Methods(MULTIMAP, "get keys keySet values entries asMap", View),
    Methods(MULTIMAP, "*", Read),
    Methods(TABLE, "put*", Store),
    Methods(TABLE, "remove clear", Write),
    Methods(TABLE, "*", Read),
    Methods("com.google.common.collect.Lists", "newArrayList newLinkedList newArrayList*", Makes(Nature::Unsafe)),
    Methods("com.google.common.collect.Maps", "newConcurrentMap", Makes(Nature::Concurrent)),
    Methods(
        "com.google.common.collect.Maps",
        "newHashMap newLinkedHashMap newIdentityHashMap new*",
        Makes(Nature::Unsafe),
    ),
    Methods("com.google.common.collect.Sets", "newConcurrentHashSet newCopyOnWriteArraySet", Makes(Nature::Concurrent)),
    Methods("com.google.common.collect.Sets", "newSetFromMap", ViewOfArgument),
    Methods("com.google.common.collect.Sets", "newHashSet newLinkedHashSet new*", Makes(Nature::Unsafe)),
    Methods("com.google.common.collect.Multimaps", "synchronized*", Makes(Nature::SynchronizedWrapper)),
];
