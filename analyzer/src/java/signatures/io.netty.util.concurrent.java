// Supertypes and generic signatures of io.netty.util.concurrent, for the type resolver; never compiled.
package io.netty.util.concurrent;
import java.util.*;
import java.util.concurrent.*;
interface EventExecutorGroup extends ScheduledExecutorService, Iterable<EventExecutor> {
    default EventExecutor next();
    default Future<Object> submit(Runnable r);
    default <T> Future<T> submit(Callable<T> c);
}
interface EventExecutor extends EventExecutorGroup {
    default <V> Promise<V> newPromise();
}
interface OrderedEventExecutor extends EventExecutor {}
interface Future<V> extends java.util.concurrent.Future<V> {
    default V getNow();
    default Future<V> sync();
    default Future<V> addListener(GenericFutureListener<Future<V>> l);
}
interface Promise<V> extends Future<V> {}
interface GenericFutureListener<F extends Future<Object>> extends EventListener { void operationComplete(F f); }
interface FutureListener<V> extends GenericFutureListener<Future<V>> {}
