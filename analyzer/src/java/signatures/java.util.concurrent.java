// Supertypes and generic signatures of java.util.concurrent, for the type resolver; never compiled.
package java.util.concurrent;
import java.io.*;
import java.util.*;
import java.util.function.*;
enum TimeUnit {}
interface Callable<V> { V call(); }
interface Executor { void execute(Runnable r); }
interface ThreadFactory { Thread newThread(Runnable r); }
interface RejectedExecutionHandler { void rejectedExecution(Runnable r, ThreadPoolExecutor e); }
interface ExecutorService extends Executor, AutoCloseable {
    default <T> Future<T> submit(Callable<T> c);
    default Future<Object> submit(Runnable r);
    default <T> Future<T> submit(Runnable r, T t);
    default <T> List<Future<T>> invokeAll(Collection<Callable<T>> c);
    default <T> List<Future<T>> invokeAll(Collection<Callable<T>> c, long t, TimeUnit u);
    default <T> T invokeAny(Collection<Callable<T>> c);
    default List<Runnable> shutdownNow();
}
interface ScheduledExecutorService extends ExecutorService {
    default <V> ScheduledFuture<V> schedule(Callable<V> c, long d, TimeUnit u);
    default ScheduledFuture<Object> schedule(Runnable r, long d, TimeUnit u);
    default ScheduledFuture<Object> scheduleAtFixedRate(Runnable r, long d, long p, TimeUnit u);
    default ScheduledFuture<Object> scheduleWithFixedDelay(Runnable r, long d, long p, TimeUnit u);
}
class AbstractExecutorService implements ExecutorService {}
class ThreadPoolExecutor extends AbstractExecutorService {
    BlockingQueue<Runnable> getQueue();
}
class ScheduledThreadPoolExecutor extends ThreadPoolExecutor implements ScheduledExecutorService {}
class Executors {
    static ExecutorService newFixedThreadPool(int n);
    static ExecutorService newFixedThreadPool(int n, ThreadFactory f);
    static ExecutorService newCachedThreadPool();
    static ExecutorService newCachedThreadPool(ThreadFactory f);
    static ExecutorService newSingleThreadExecutor();
    static ExecutorService newSingleThreadExecutor(ThreadFactory f);
    static ExecutorService newWorkStealingPool();
    static ExecutorService newWorkStealingPool(int n);
    static ExecutorService newVirtualThreadPerTaskExecutor();
    static ExecutorService newThreadPerTaskExecutor(ThreadFactory f);
    static ScheduledExecutorService newScheduledThreadPool(int n);
    static ScheduledExecutorService newScheduledThreadPool(int n, ThreadFactory f);
    static ScheduledExecutorService newSingleThreadScheduledExecutor();
    static ScheduledExecutorService newSingleThreadScheduledExecutor(ThreadFactory f);
    static ThreadFactory defaultThreadFactory();
    static Callable<Object> callable(Runnable r);
}
interface Future<V> {
    default V get();
    default V get(long t, TimeUnit u);
    default V resultNow();
}
interface Delayed extends Comparable<Delayed> {
    default int compareTo(Delayed d);
}
interface ScheduledFuture<V> extends Delayed, Future<V> {}
interface RunnableFuture<V> extends Runnable, Future<V> {
    default void run();
}
class FutureTask<V> implements RunnableFuture<V> {}
interface CompletionStage<T> {
    // Declared once, with the result type of CompletableFuture, which inherits them.
    default <U> CompletableFuture<U> thenApply(Function<T, U> f);
    default <U> CompletableFuture<U> thenApplyAsync(Function<T, U> f);
    default <U> CompletableFuture<U> thenApplyAsync(Function<T, U> f, Executor e);
    default CompletableFuture<Void> thenAccept(Consumer<T> f);
    default CompletableFuture<Void> thenAcceptAsync(Consumer<T> f);
    default CompletableFuture<Void> thenAcceptAsync(Consumer<T> f, Executor e);
    default CompletableFuture<Void> thenRun(Runnable r);
    default CompletableFuture<Void> thenRunAsync(Runnable r);
    default CompletableFuture<Void> thenRunAsync(Runnable r, Executor e);
    default <U> CompletableFuture<U> thenCompose(Function<T, CompletionStage<U>> f);
    default <U> CompletableFuture<U> thenComposeAsync(Function<T, CompletionStage<U>> f);
    default <U> CompletableFuture<U> thenComposeAsync(Function<T, CompletionStage<U>> f, Executor e);
    default <U> CompletableFuture<U> handle(BiFunction<T, Throwable, U> f);
    default <U> CompletableFuture<U> handleAsync(BiFunction<T, Throwable, U> f);
    default <U> CompletableFuture<U> handleAsync(BiFunction<T, Throwable, U> f, Executor e);
    default CompletableFuture<T> whenComplete(BiConsumer<T, Throwable> f);
    default CompletableFuture<T> whenCompleteAsync(BiConsumer<T, Throwable> f);
    default CompletableFuture<T> whenCompleteAsync(BiConsumer<T, Throwable> f, Executor e);
    default <U, V> CompletableFuture<V> thenCombine(CompletionStage<U> s, BiFunction<T, U, V> f);
    default CompletableFuture<T> exceptionally(Function<Throwable, T> f);
    default CompletableFuture<T> toCompletableFuture();
}
class CompletableFuture<T> implements Future<T>, CompletionStage<T> {
    T join();
    T getNow(T t);
    CompletableFuture<T> orTimeout(long t, TimeUnit u);
    static <U> CompletableFuture<U> supplyAsync(Supplier<U> s);
    static <U> CompletableFuture<U> supplyAsync(Supplier<U> s, Executor e);
    static CompletableFuture<Void> runAsync(Runnable r);
    static CompletableFuture<Void> runAsync(Runnable r, Executor e);
    static <U> CompletableFuture<U> completedFuture(U u);
    static CompletableFuture<Void> allOf(CompletableFuture<Object>... f);
    static CompletableFuture<Object> anyOf(CompletableFuture<Object>... f);
}
interface CompletionService<V> {
    default Future<V> submit(Callable<V> c);
    default Future<V> submit(Runnable r, V v);
    default Future<V> take();
    default Future<V> poll();
}
class ExecutorCompletionService<V> implements CompletionService<V> {}
class ForkJoinPool extends AbstractExecutorService {
    static ForkJoinPool commonPool();
    <T> T invoke(ForkJoinTask<T> t);
    <T> ForkJoinTask<T> submit(ForkJoinTask<T> t);
    <T> ForkJoinTask<T> submit(Callable<T> c);
    ForkJoinTask<Object> submit(Runnable r);
}
class ForkJoinTask<V> implements Future<V>, Serializable {
    ForkJoinTask<V> fork();
    V join();
    V invoke();
    static <T> Collection<T> invokeAll(Collection<T> c);
    static ForkJoinTask<Object> adapt(Runnable r);
}
class RecursiveAction extends ForkJoinTask<Void> { void compute(); }
class RecursiveTask<V> extends ForkJoinTask<V> {
    V compute();
}
class CountedCompleter<T> extends ForkJoinTask<T> { void compute(); }
class ForkJoinWorkerThread extends Thread {}
interface StructuredTaskScope<T, R> extends AutoCloseable {
    static <T> StructuredTaskScope<T, Void> open();
    default <U extends T> Subtask<U> fork(Callable<U> c);
    default <U extends T> Subtask<U> fork(Runnable r);
    default R join();
    default void close();
    interface Subtask<T> extends Supplier<T> {
        default T get();
    }
    static class ShutdownOnFailure implements StructuredTaskScope<Object, ShutdownOnFailure> {}
    static class ShutdownOnSuccess<T> implements StructuredTaskScope<T, ShutdownOnSuccess<T>> {}
}
interface BlockingQueue<E> extends Queue<E> {
    default E take();
    default E poll(long t, TimeUnit u);
}
interface BlockingDeque<E> extends BlockingQueue<E>, Deque<E> {
    default E takeFirst();
    default E takeLast();
}
interface TransferQueue<E> extends BlockingQueue<E> {}
class ArrayBlockingQueue<E> extends AbstractQueue<E> implements BlockingQueue<E>, Serializable {}
class LinkedBlockingQueue<E> extends AbstractQueue<E> implements BlockingQueue<E>, Serializable {}
class PriorityBlockingQueue<E> extends AbstractQueue<E> implements BlockingQueue<E>, Serializable {}
class SynchronousQueue<E> extends AbstractQueue<E> implements BlockingQueue<E>, Serializable {}
class DelayQueue<E extends Delayed> extends AbstractQueue<E> implements BlockingQueue<E> {}
class LinkedBlockingDeque<E> extends AbstractQueue<E> implements BlockingDeque<E>, Serializable {}
class LinkedTransferQueue<E> extends AbstractQueue<E> implements TransferQueue<E>, Serializable {}
class ConcurrentLinkedQueue<E> extends AbstractQueue<E> implements Serializable {}
class ConcurrentLinkedDeque<E> extends AbstractCollection<E> implements Deque<E>, Serializable {}
class CopyOnWriteArrayList<E> implements List<E>, RandomAccess, Cloneable, Serializable {}
class CopyOnWriteArraySet<E> extends AbstractSet<E> implements Serializable {}
class ConcurrentSkipListSet<E> extends AbstractSet<E> implements NavigableSet<E>, Cloneable, Serializable {}
interface ConcurrentMap<K, V> extends Map<K, V> {}
interface ConcurrentNavigableMap<K, V> extends ConcurrentMap<K, V>, NavigableMap<K, V> {}
class ConcurrentHashMap<K, V> extends AbstractMap<K, V> implements ConcurrentMap<K, V>, Serializable {
    static <K> KeySetView<K, Boolean> newKeySet();
    static <K> KeySetView<K, Boolean> newKeySet(int n);
    static class KeySetView<K, V> implements Set<K>, Serializable {}
}
class ConcurrentSkipListMap<K, V> extends AbstractMap<K, V> implements ConcurrentNavigableMap<K, V>, Cloneable, Serializable {}
class CountDownLatch {}
class CyclicBarrier {}
class Phaser {}
class Semaphore implements Serializable {}
class Exchanger<V> {
    V exchange(V v);
    V exchange(V v, long t, TimeUnit u);
}
class ThreadLocalRandom extends Random {
    static ThreadLocalRandom current();
}
class ExecutionException extends Exception {}
class TimeoutException extends Exception {}
class RejectedExecutionException extends RuntimeException {}
