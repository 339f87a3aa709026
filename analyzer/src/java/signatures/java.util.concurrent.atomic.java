// Supertypes and generic signatures of java.util.concurrent.atomic, for the type resolver; never compiled.
package java.util.concurrent.atomic;
import java.io.*;
import java.util.function.*;
class AtomicBoolean implements Serializable {}
class AtomicInteger extends Number {
    int updateAndGet(IntUnaryOperator f);
    int getAndUpdate(IntUnaryOperator f);
    int accumulateAndGet(int x, IntBinaryOperator f);
}
class AtomicLong extends Number {
    long updateAndGet(LongUnaryOperator f);
    long getAndUpdate(LongUnaryOperator f);
    long accumulateAndGet(long x, LongBinaryOperator f);
}
class AtomicReference<V> implements Serializable {
    V get();
    V getAndSet(V v);
    V updateAndGet(UnaryOperator<V> f);
    V getAndUpdate(UnaryOperator<V> f);
    V accumulateAndGet(V v, BinaryOperator<V> f);
}
class AtomicIntegerArray implements Serializable {}
class AtomicLongArray implements Serializable {}
class AtomicReferenceArray<E> implements Serializable {
    E get(int i);
    E getAndSet(int i, E e);
}
class AtomicMarkableReference<V> {
    V getReference();
}
class AtomicStampedReference<V> {
    V getReference();
}
class AtomicIntegerFieldUpdater<T> {}
class AtomicLongFieldUpdater<T> {}
class AtomicReferenceFieldUpdater<T, V> {
    V get(T t);
    V getAndSet(T t, V v);
}
class LongAdder extends Number {}
class DoubleAdder extends Number {}
class LongAccumulator extends Number {}
class DoubleAccumulator extends Number {}
