// Supertypes and generic signatures of com.google.common.base, for the type resolver; never compiled.
package com.google.common.base;
class Preconditions {
    static <T> T checkNotNull(T t, Object... m);
}
class Verify {
    static <T> T verifyNotNull(T t, Object... m);
}
class MoreObjects {
    static <T> T firstNonNull(T a, T b);
}
interface Supplier<T> extends java.util.function.Supplier<T> {}
interface Function<F, T> extends java.util.function.Function<F, T> {}
interface Predicate<T> extends java.util.function.Predicate<T> {
    boolean apply(T t);
    default boolean test(T t);
}
class Suppliers {
    static <T> Supplier<T> memoize(Supplier<T> s);
}
class Stopwatch {
    static Stopwatch createStarted();
    static Stopwatch createUnstarted();
    Stopwatch start();
    Stopwatch reset();
}
