// Supertypes and generic signatures of java.util.stream, for the type resolver; never compiled.
package java.util.stream;
import java.util.*;
import java.util.concurrent.*;
import java.util.function.*;
interface BaseStream<T, S extends BaseStream<T, S>> extends AutoCloseable {
    default S parallel();
    default S sequential();
    default S unordered();
    default S onClose(Runnable r);
    default Iterator<T> iterator();
    default void close();
}
interface Stream<T> extends BaseStream<T, Stream<T>> {
    default Stream<T> filter(Predicate<T> p);
    default <R> Stream<R> map(Function<T, R> f);
    default <R> Stream<R> flatMap(Function<T, Stream<R>> f);
    default IntStream mapToInt(ToIntFunction<T> f);
    default LongStream mapToLong(ToLongFunction<T> f);
    default DoubleStream mapToDouble(ToDoubleFunction<T> f);
    default Stream<T> distinct();
    default Stream<T> sorted();
    default Stream<T> sorted(Comparator<T> c);
    default Stream<T> peek(Consumer<T> f);
    default Stream<T> limit(long n);
    default Stream<T> skip(long n);
    default Stream<T> takeWhile(Predicate<T> p);
    default Stream<T> dropWhile(Predicate<T> p);
    default void forEach(Consumer<T> f);
    default void forEachOrdered(Consumer<T> f);
    default Optional<T> reduce(BinaryOperator<T> f);
    default T reduce(T t, BinaryOperator<T> f);
    default <U> U reduce(U u, BiFunction<U, T, U> f, BinaryOperator<U> g);
    default <R, A> R collect(Collector<T, A, R> c);
    default <R> R collect(Supplier<R> s, BiConsumer<R, T> f, BiConsumer<R, R> g);
    default List<T> toList();
    default <A> A[] toArray(IntFunction<A[]> f);
    default Optional<T> min(Comparator<T> c);
    default Optional<T> max(Comparator<T> c);
    default Optional<T> findFirst();
    default Optional<T> findAny();
    default boolean anyMatch(Predicate<T> p);
    default boolean allMatch(Predicate<T> p);
    default boolean noneMatch(Predicate<T> p);
    static <T> Stream<T> of(T... t);
    static <T> Stream<T> concat(Stream<T> a, Stream<T> b);
    static <T> Stream<T> generate(Supplier<T> s);
    static <T> Stream<T> iterate(T t, UnaryOperator<T> f);
}
interface IntStream extends BaseStream<Integer, IntStream> {
    default IntStream filter(IntPredicate p);
    default IntStream peek(IntConsumer f);
    default IntStream flatMap(IntFunction<IntStream> f);
    default IntStream limit(long n);
    default IntStream skip(long n);
    default IntStream distinct();
    default IntStream sorted();
    default IntStream map(IntUnaryOperator f);
    default <U> Stream<U> mapToObj(IntFunction<U> f);
    default Stream<Integer> boxed();
    default void forEach(IntConsumer f);
    default LongStream mapToLong(IntToLongFunction f);
    default DoubleStream mapToDouble(IntToDoubleFunction f);
    default boolean anyMatch(IntPredicate p);
    default boolean allMatch(IntPredicate p);
    static IntStream of(int... i);
    static IntStream range(int i, int j);
    static IntStream rangeClosed(int i, int j);
}
interface LongStream extends BaseStream<Long, LongStream> {
    default LongStream filter(LongPredicate p);
    default LongStream peek(LongConsumer f);
    default LongStream flatMap(LongFunction<LongStream> f);
    default LongStream limit(long n);
    default LongStream skip(long n);
    default LongStream distinct();
    default LongStream sorted();
    default LongStream map(LongUnaryOperator f);
    default <U> Stream<U> mapToObj(LongFunction<U> f);
    default Stream<Long> boxed();
    default void forEach(LongConsumer f);
    static LongStream range(long i, long j);
    static LongStream rangeClosed(long i, long j);
}
interface DoubleStream extends BaseStream<Double, DoubleStream> {
    default DoubleStream filter(DoublePredicate p);
    default DoubleStream peek(DoubleConsumer f);
    default DoubleStream flatMap(DoubleFunction<DoubleStream> f);
    default DoubleStream limit(long n);
    default DoubleStream skip(long n);
    default DoubleStream distinct();
    default DoubleStream sorted();
    default DoubleStream map(DoubleUnaryOperator f);
    default <U> Stream<U> mapToObj(DoubleFunction<U> f);
    default Stream<Double> boxed();
    default void forEach(DoubleConsumer f);
}
interface Collector<T, A, R> {}
class Collectors {
    static <T> Collector<T, Object, List<T>> toList();
    static <T> Collector<T, Object, Set<T>> toSet();
    static <T> Collector<T, Object, List<T>> toUnmodifiableList();
    static <T, C extends Collection<T>> Collector<T, Object, C> toCollection(Supplier<C> s);
    static <T, K, V> Collector<T, Object, Map<K, V>> toMap(Function<T, K> k, Function<T, V> v);
    static <T, K, V> Collector<T, Object, Map<K, V>> toMap(Function<T, K> k, Function<T, V> v, BinaryOperator<V> f);
    static <T, K, V> Collector<T, Object, ConcurrentMap<K, V>> toConcurrentMap(Function<T, K> k, Function<T, V> v);
    static <T, K> Collector<T, Object, Map<K, List<T>>> groupingBy(Function<T, K> k);
    static <T, K, A, D> Collector<T, Object, Map<K, D>> groupingBy(Function<T, K> k, Collector<T, A, D> c);
    static <T> Collector<T, Object, Map<Boolean, List<T>>> partitioningBy(Predicate<T> p);
    static <T, U, A, R> Collector<T, Object, R> mapping(Function<T, U> f, Collector<U, A, R> c);
    static Collector<CharSequence, Object, String> joining(CharSequence s);
}
class StreamSupport {
    static <T> Stream<T> stream(Spliterator<T> s, boolean p);
}
