//! The JDK's threads, executors, futures and streams.

use super::effect::Effect::*;
use super::effect::Nature;
use super::row::Row::{self, Guesses, Methods, Types};

const THREAD: &str = "java.lang.Thread";
const EXECUTORS: &str = "java.util.concurrent.Executors";
const SERVICE: &str = "java.util.concurrent.ExecutorService";
const FUTURE: &str = "java.util.concurrent.CompletableFuture";
const FORK_JOIN_TASK: &str = "java.util.concurrent.ForkJoinTask";
const STREAM: &str = "java.util.stream.BaseStream";
const SCOPE: &str = "java.util.concurrent.StructuredTaskScope";

pub(super) const ROWS: &[Row] = &[
    Types("java.lang", "Thread ThreadLocal ScopedValue Runtime", Nature::Concurrent),
    Methods(THREAD, "new", Wrap),
    Methods(THREAD, "start", Start),
    Methods(THREAD, "join/0", Join),
    Methods(THREAD, "join/1 join/2", Linger),
    Methods(THREAD, "isAlive", IsRunning),
    Methods(THREAD, "startVirtualThread", Async),
    Methods(THREAD, "setUncaughtExceptionHandler setDefaultUncaughtExceptionHandler", Keep),
    Methods("java.lang.Thread.Builder", "start", Async),
    Methods("java.lang.Thread.Builder", "unstarted", Wrap),
    Methods("java.lang.Runtime", "addShutdownHook", Async),
    Methods("java.lang.ThreadLocal", "get", PerThread),
    Methods("java.lang.ThreadLocal", "withInitial", Keep),
    Methods("java.lang.ref.Cleaner", "register", Wrap),
    Methods("java.util.concurrent.ThreadFactory", "newThread", Wrap),
    Types("java.util", "Timer", Nature::Serial),
    Methods("java.util.Timer", "schedule scheduleAtFixedRate", Submit),
    Types("java.util.concurrent", "Future CompletionService ThreadLocalRandom", Nature::Concurrent),
    Types("java.util.concurrent", "Executor", Nature::Executor),
    Types("java.util.concurrent", "ThreadPoolExecutor ForkJoinPool", Nature::Pool),
    Methods("java.util.concurrent.Executor", "execute", Submit),
    Methods(SERVICE, "submit", Submit),
    Methods(SERVICE, "invokeAll invokeAny", RunAll),
    Methods(SERVICE, "awaitTermination close", JoinAll),
    Methods(SERVICE, "isTerminated", HasEnded),
    Methods("java.util.concurrent.ScheduledExecutorService", "schedule*", Submit),
    Methods("java.util.concurrent.CompletionService", "submit", Submit),
    Methods("java.util.concurrent.CompletionService", "take poll", JoinAll),
    Methods(EXECUTORS, "newSingleThreadExecutor newSingleThreadScheduledExecutor", Makes(Nature::Serial)),
    Methods(EXECUTORS, "callable", Wrap),
    Methods(EXECUTORS, "unconfigurableExecutorService unconfigurableScheduledExecutorService", Identity),
    Methods(
        EXECUTORS,
        "newFixedThreadPool newCachedThreadPool newScheduledThreadPool newWorkStealingPool newThreadPerTaskExecutor
         newVirtualThreadPerTaskExecutor",
        Makes(Nature::Pool),
    ),
    Methods("java.util.concurrent.Future", "get/0 resultNow", Join),
    Methods("java.util.concurrent.Future", "get/2", TimedJoin),
    Methods("java.util.concurrent.Future", "isDone", HasEnded),
    Methods("java.util.concurrent.FutureTask", "new", Wrap),
    Methods(FUTURE, "runAsync supplyAsync completeAsync", Async),
    Methods(FUTURE, "join", Join),
    Methods(FUTURE, "getNow", Linger),
    Methods(FUTURE, "allOf", AllOf),
    Methods(FUTURE, "complete completeExceptionally", Signal),
    Methods("java.util.concurrent.CompletionStage", "toCompletableFuture", View),
    Methods("java.util.concurrent.CompletionStage", "then* whenComplete* handle* exceptionally* runAfterBoth*", Continue),
    Methods("java.util.concurrent.CompletionStage", "runAfterEither* acceptEither* applyToEither*", ContinueEither),
    Methods(FORK_JOIN_TASK, "fork", Start),
    Methods(FORK_JOIN_TASK, "join quietlyJoin", Join),
    Methods(FORK_JOIN_TASK, "invoke quietlyInvoke", Invoke),
    Methods(FORK_JOIN_TASK, "invokeAll", RunAll),
    Methods(FORK_JOIN_TASK, "adapt", Wrap),
    Methods("java.util.concurrent.ForkJoinPool", "invoke", RunAll),
    Methods("java.util.concurrent.ForkJoinPool", "commonPool", Makes(Nature::Pool)),
    Methods("java.util.concurrent.ForkJoinPool", "awaitQuiescence", JoinAll),
    Methods(SCOPE, "fork", Async),
    Methods(SCOPE, "join joinUntil close", JoinAll),
    // A stage of a stream that was made parallel becomes `Parallel` when it is lowered.
    Methods(
        STREAM,
        "of range rangeClosed filter map mapToInt mapToLong mapToDouble mapToObj flatMap boxed distinct sorted peek limit
         skip takeWhile dropWhile parallel sequential unordered iterator spliterator *",
        Pipeline,
    ),
    Methods(
        STREAM,
        "forEach collect reduce toList toArray count sum average min max summaryStatistics findFirst findAny anyMatch
         allMatch noneMatch",
        Consume,
    ),
    Guesses(STREAM, "forEachOrdered onClose", Plain),
    Methods("java.util.Arrays", "parallelSetAll parallelPrefix parallelSort", Parallel),
];
