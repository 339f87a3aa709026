// Supertypes and generic signatures of java.util, for the type resolver; never compiled.
package java.util;
import java.io.*;
import java.util.function.*;
import java.util.stream.*;
interface Iterator<E> {
    default E next();
    default void forEachRemaining(Consumer<E> f);
}
interface ListIterator<E> extends Iterator<E> {
    default E previous();
}
interface Enumeration<E> {
    default E nextElement();
}
interface Spliterator<T> {
    default boolean tryAdvance(Consumer<T> f);
    default void forEachRemaining(Consumer<T> f);
}
interface RandomAccess {}
interface EventListener {}
interface Collection<E> extends Iterable<E> {
    default int size();
    default boolean isEmpty();
    default Iterator<E> iterator();
    default Spliterator<E> spliterator();
    default Stream<E> stream();
    default Stream<E> parallelStream();
    default Object[] toArray();
    default <T> T[] toArray(T[] a);
    default <T> T[] toArray(IntFunction<T[]> f);
    default boolean removeIf(Predicate<E> p);
}
interface SequencedCollection<E> extends Collection<E> {
    default E getFirst();
    default E getLast();
    default E removeFirst();
    default E removeLast();
    default SequencedCollection<E> reversed();
}
interface List<E> extends SequencedCollection<E> {
    default E get(int i);
    default E set(int i, E e);
    default E remove(int i);
    default boolean remove(Object o);
    default List<E> subList(int i, int j);
    default ListIterator<E> listIterator();
    default ListIterator<E> listIterator(int i);
    default void sort(Comparator<E> c);
    default void replaceAll(UnaryOperator<E> f);
    static <E> List<E> of(E... e);
    static <E> List<E> copyOf(Collection<E> c);
}
interface Set<E> extends Collection<E> {
    static <E> Set<E> of(E... e);
    static <E> Set<E> copyOf(Collection<E> c);
}
interface SequencedSet<E> extends SequencedCollection<E>, Set<E> {}
interface SortedSet<E> extends SequencedSet<E> {
    default E first();
    default E last();
    default SortedSet<E> headSet(E e);
    default SortedSet<E> tailSet(E e);
    default SortedSet<E> subSet(E a, E b);
}
interface NavigableSet<E> extends SortedSet<E> {
    default E floor(E e);
    default E ceiling(E e);
    default E lower(E e);
    default E higher(E e);
    default E pollFirst();
    default E pollLast();
    default NavigableSet<E> descendingSet();
}
interface Queue<E> extends Collection<E> {
    default E poll();
    default E peek();
    default E remove();
    default E element();
}
interface Deque<E> extends Queue<E>, SequencedCollection<E> {
    default E pop();
    default E pollFirst();
    default E pollLast();
    default E peekFirst();
    default E peekLast();
    default Iterator<E> descendingIterator();
}
interface Map<K, V> {
    default int size();
    default boolean isEmpty();
    default V get(Object k);
    default V getOrDefault(Object k, V v);
    default V put(K k, V v);
    default V putIfAbsent(K k, V v);
    default V remove(Object k);
    default V replace(K k, V v);
    default V computeIfAbsent(K k, Function<K, V> f);
    default V computeIfPresent(K k, BiFunction<K, V, V> f);
    default V compute(K k, BiFunction<K, V, V> f);
    default V merge(K k, V v, BiFunction<V, V, V> f);
    default void forEach(BiConsumer<K, V> f);
    default void replaceAll(BiFunction<K, V, V> f);
    default Set<K> keySet();
    default Collection<V> values();
    default Set<Map.Entry<K, V>> entrySet();
    static <K, V> Map<K, V> of();
    static <K, V> Map<K, V> of(K k, V v);
    static <K, V> Map<K, V> of(K k, V v, K l, V w);
    static <K, V> Map<K, V> copyOf(Map<K, V> m);
    static <K, V> Map.Entry<K, V> entry(K k, V v);
    interface Entry<K, V> {
        default K getKey();
        default V getValue();
        default V setValue(V v);
    }
}
interface SequencedMap<K, V> extends Map<K, V> {
    default Map.Entry<K, V> firstEntry();
    default Map.Entry<K, V> lastEntry();
    default Map.Entry<K, V> pollFirstEntry();
    default Map.Entry<K, V> pollLastEntry();
}
interface SortedMap<K, V> extends SequencedMap<K, V> {
    default K firstKey();
    default K lastKey();
    default SortedMap<K, V> headMap(K k);
    default SortedMap<K, V> tailMap(K k);
    default SortedMap<K, V> subMap(K a, K b);
}
interface NavigableMap<K, V> extends SortedMap<K, V> {
    default Map.Entry<K, V> floorEntry(K k);
    default Map.Entry<K, V> ceilingEntry(K k);
    default Map.Entry<K, V> lowerEntry(K k);
    default Map.Entry<K, V> higherEntry(K k);
    default NavigableMap<K, V> headMap(K k, boolean b);
    default NavigableMap<K, V> tailMap(K k, boolean b);
    default NavigableMap<K, V> descendingMap();
}
class AbstractCollection<E> implements Collection<E> {}
class AbstractList<E> extends AbstractCollection<E> implements List<E> {}
class AbstractSequentialList<E> extends AbstractList<E> {}
class AbstractSet<E> extends AbstractCollection<E> implements Set<E> {}
class AbstractQueue<E> extends AbstractCollection<E> implements Queue<E> {}
class AbstractMap<K, V> implements Map<K, V> {
    static class SimpleEntry<K, V> implements Map.Entry<K, V>, Serializable {}
    static class SimpleImmutableEntry<K, V> implements Map.Entry<K, V>, Serializable {}
}
class ArrayList<E> extends AbstractList<E> implements RandomAccess, Cloneable, Serializable {}
class LinkedList<E> extends AbstractSequentialList<E> implements Deque<E>, Cloneable, Serializable {}
class Vector<E> extends AbstractList<E> implements RandomAccess, Cloneable, Serializable {
    E elementAt(int i);
    E firstElement();
    E lastElement();
    Enumeration<E> elements();
}
class Stack<E> extends Vector<E> {
    E pop();
    E peek();
}
class ArrayDeque<E> extends AbstractCollection<E> implements Deque<E>, Cloneable, Serializable {}
class PriorityQueue<E> extends AbstractQueue<E> implements Serializable {}
class HashSet<E> extends AbstractSet<E> implements Cloneable, Serializable {}
class LinkedHashSet<E> extends HashSet<E> implements SequencedSet<E> {}
class TreeSet<E> extends AbstractSet<E> implements NavigableSet<E>, Cloneable, Serializable {}
class EnumSet<E extends Enum<E>> extends AbstractSet<E> implements Cloneable, Serializable {
    static <E extends Enum<E>> EnumSet<E> of(E... e);
    static <E extends Enum<E>> EnumSet<E> noneOf(Class<E> c);
    static <E extends Enum<E>> EnumSet<E> allOf(Class<E> c);
}
class HashMap<K, V> extends AbstractMap<K, V> implements Cloneable, Serializable {
    static <K, V> HashMap<K, V> newHashMap(int n);
}
class LinkedHashMap<K, V> extends HashMap<K, V> implements SequencedMap<K, V> {}
class TreeMap<K, V> extends AbstractMap<K, V> implements NavigableMap<K, V>, Cloneable, Serializable {}
class EnumMap<K extends Enum<K>, V> extends AbstractMap<K, V> implements Cloneable, Serializable {}
class IdentityHashMap<K, V> extends AbstractMap<K, V> implements Cloneable, Serializable {}
class WeakHashMap<K, V> extends AbstractMap<K, V> {}
class Dictionary<K, V> {
    Enumeration<K> keys();
    Enumeration<V> elements();
}
class Hashtable<K, V> extends Dictionary<K, V> implements Map<K, V>, Cloneable, Serializable {}
class Properties extends Hashtable<Object, Object> {
    String getProperty(String k);
    String getProperty(String k, String d);
}
class Optional<T> {
    T get();
    T orElse(T t);
    T orElseGet(Supplier<T> s);
    T orElseThrow();
    <X extends Throwable> T orElseThrow(Supplier<X> s);
    Optional<T> or(Supplier<Optional<T>> s);
    Optional<T> filter(Predicate<T> p);
    <U> Optional<U> map(Function<T, U> f);
    <U> Optional<U> flatMap(Function<T, Optional<U>> f);
    void ifPresent(Consumer<T> f);
    void ifPresentOrElse(Consumer<T> f, Runnable r);
    static <T> Optional<T> of(T t);
    static <T> Optional<T> ofNullable(T t);
    static <T> Optional<T> empty();
}
interface Comparator<T> {
    int compare(T a, T b);
    default Comparator<T> reversed();
    default <U> Comparator<T> thenComparing(Function<T, U> f);
    default Comparator<T> thenComparing(Comparator<T> c);
    static <T, U> Comparator<T> comparing(Function<T, U> f);
    static <T> Comparator<T> comparingInt(ToIntFunction<T> f);
    static <T> Comparator<T> comparingLong(ToLongFunction<T> f);
    static <T> Comparator<T> comparingDouble(ToDoubleFunction<T> f);
}
class Collections {
    static <T> List<T> emptyList();
    static <T> Set<T> emptySet();
    static <K, V> Map<K, V> emptyMap();
    static <T> Set<T> singleton(T t);
    static <T> List<T> singletonList(T t);
    static <K, V> Map<K, V> singletonMap(K k, V v);
    static <T> Collection<T> unmodifiableCollection(Collection<T> c);
    static <T> List<T> unmodifiableList(List<T> c);
    static <T> Set<T> unmodifiableSet(Set<T> c);
    static <K, V> Map<K, V> unmodifiableMap(Map<K, V> m);
    static <T> Collection<T> synchronizedCollection(Collection<T> c);
    static <T> List<T> synchronizedList(List<T> c);
    static <T> Set<T> synchronizedSet(Set<T> c);
    static <K, V> Map<K, V> synchronizedMap(Map<K, V> m);
    static <E> Set<E> newSetFromMap(Map<E, Boolean> m);
    static <T> ArrayList<T> list(Enumeration<T> e);
    static <T> void sort(List<T> l, Comparator<T> c);
}
class Arrays {
    static <T> List<T> asList(T... a);
    static <T> T[] copyOf(T[] a, int n);
    static <T> T[] copyOfRange(T[] a, int i, int j);
    static <T> Stream<T> stream(T[] a);
    static IntStream stream(int[] a);
    static LongStream stream(long[] a);
    static DoubleStream stream(double[] a);
    static <T> void sort(T[] a, Comparator<T> c);
    static <T> void setAll(T[] a, IntFunction<T> f);
    static <T> void parallelSetAll(T[] a, IntFunction<T> f);
}
class Objects {
    static <T> T requireNonNull(T t);
    static <T> T requireNonNull(T t, String m);
    static <T> T requireNonNull(T t, Supplier<String> m);
    static <T> T requireNonNullElse(T t, T d);
    static <T> T requireNonNullElseGet(T t, Supplier<T> s);
}
class ServiceLoader<S> implements Iterable<S> {
    static <S> ServiceLoader<S> load(Class<S> c);
}
class Timer {}
class TimerTask implements Runnable {}
class Date implements Serializable, Cloneable, Comparable<Date> {}
class Calendar implements Serializable, Cloneable, Comparable<Calendar> {
    Date getTime();
    static Calendar getInstance();
}
class GregorianCalendar extends Calendar {}
class BitSet implements Cloneable, Serializable {}
class Random implements Serializable {}
class SplittableRandom {}
class StringJoiner {
    StringJoiner add(CharSequence s);
}
class Locale implements Cloneable, Serializable {}
class UUID implements Serializable, Comparable<UUID> {}
class EventObject implements Serializable {}
class NoSuchElementException extends RuntimeException {}
