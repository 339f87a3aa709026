// Supertypes and generic signatures of java.util.function, for the type resolver; never compiled.
package java.util.function;
interface Function<T, R> {
    R apply(T t);
    default <V> Function<T, V> andThen(Function<R, V> f);
    default <V> Function<V, R> compose(Function<V, T> f);
    static <T> Function<T, T> identity();
}
interface BiFunction<T, U, R> { R apply(T t, U u); }
interface UnaryOperator<T> extends Function<T, T> {}
interface BinaryOperator<T> extends BiFunction<T, T, T> {}
interface Consumer<T> {
    void accept(T t);
    default Consumer<T> andThen(Consumer<T> f);
}
interface BiConsumer<T, U> { void accept(T t, U u); }
interface Supplier<T> { T get(); }
interface Predicate<T> {
    boolean test(T t);
    default Predicate<T> and(Predicate<T> p);
    default Predicate<T> or(Predicate<T> p);
    static <T> Predicate<T> not(Predicate<T> p);
}
interface BiPredicate<T, U> { boolean test(T t, U u); }
interface BooleanSupplier { boolean getAsBoolean(); }
interface IntFunction<R> { R apply(int v); }
interface IntConsumer { void accept(int v); }
interface IntSupplier { int getAsInt(); }
interface IntPredicate { boolean test(int v); }
interface IntUnaryOperator { int applyAsInt(int v); }
interface IntBinaryOperator { int applyAsInt(int a, int b); }
interface ToIntFunction<T> { int applyAsInt(T t); }
interface ToIntBiFunction<T, U> { int applyAsInt(T t, U u); }
interface ObjIntConsumer<T> { void accept(T t, int v); }
interface IntToLongFunction { long applyAsLong(int v); }
interface IntToDoubleFunction { double applyAsDouble(int v); }
interface LongFunction<R> { R apply(long v); }
interface LongConsumer { void accept(long v); }
interface LongSupplier { long getAsLong(); }
interface LongPredicate { boolean test(long v); }
interface LongUnaryOperator { long applyAsLong(long v); }
interface LongBinaryOperator { long applyAsLong(long a, long b); }
interface ToLongFunction<T> { long applyAsLong(T t); }
interface ToLongBiFunction<T, U> { long applyAsLong(T t, U u); }
interface ObjLongConsumer<T> { void accept(T t, long v); }
interface LongToIntFunction { int applyAsInt(long v); }
interface LongToDoubleFunction { double applyAsDouble(long v); }
interface DoubleFunction<R> { R apply(double v); }
interface DoubleConsumer { void accept(double v); }
interface DoubleSupplier { double getAsDouble(); }
interface DoublePredicate { boolean test(double v); }
interface DoubleUnaryOperator { double applyAsDouble(double v); }
interface DoubleBinaryOperator { double applyAsDouble(double a, double b); }
interface ToDoubleFunction<T> { double applyAsDouble(T t); }
interface ToDoubleBiFunction<T, U> { double applyAsDouble(T t, U u); }
interface ObjDoubleConsumer<T> { void accept(T t, double v); }
interface DoubleToIntFunction { int applyAsInt(double v); }
interface DoubleToLongFunction { long applyAsLong(double v); }
