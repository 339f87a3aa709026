// Supertypes and generic signatures of com.google.common.util.concurrent, for the type resolver; never compiled.
package com.google.common.util.concurrent;
import com.google.common.base.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.locks.*;
class Monitor {
    Guard newGuard(java.util.function.BooleanSupplier s);
    static class Guard {}
}
class MoreExecutors {
    static Executor directExecutor();
    static Executor newSequentialExecutor(Executor e);
    static ListeningExecutorService newDirectExecutorService();
    static ListeningExecutorService listeningDecorator(ExecutorService e);
}
interface ListenableFuture<V> extends Future<V> {
    default void addListener(Runnable r, Executor e);
}
class AbstractFuture<V> implements ListenableFuture<V> {}
class SettableFuture<V> extends AbstractFuture<V> {
    static <V> SettableFuture<V> create();
}
interface ListeningExecutorService extends ExecutorService {
    default <T> ListenableFuture<T> submit(Callable<T> c);
    default ListenableFuture<Object> submit(Runnable r);
}
interface FutureCallback<V> {
    default void onSuccess(V v);
    default void onFailure(Throwable t);
}
interface AsyncFunction<I, O> { ListenableFuture<O> apply(I i); }
class Futures {
    static <V> void addCallback(ListenableFuture<V> f, FutureCallback<V> c, Executor e);
    static <I, O> ListenableFuture<O> transform(ListenableFuture<I> f, Function<I, O> g, Executor e);
    static <I, O> ListenableFuture<O> transformAsync(ListenableFuture<I> f, AsyncFunction<I, O> g, Executor e);
    static <V> ListenableFuture<V> immediateFuture(V v);
    static <V> ListenableFuture<List<V>> allAsList(Iterable<ListenableFuture<V>> f);
    static <V> V getDone(Future<V> f);
    static <V> V getUnchecked(Future<V> f);
}
class Striped<L> {
    L get(Object k);
    static Striped<Lock> lock(int n);
    static Striped<ReadWriteLock> readWriteLock(int n);
}
