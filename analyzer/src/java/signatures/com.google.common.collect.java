// Supertypes and generic signatures of com.google.common.collect, for the type resolver; never compiled.
package com.google.common.collect;
import java.io.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.function.*;
class Lists {
    static <E> ArrayList<E> newArrayList(E... e);
    static <E> ArrayList<E> newArrayList(Iterable<E> e);
    static <E> LinkedList<E> newLinkedList();
    static <E> CopyOnWriteArrayList<E> newCopyOnWriteArrayList();
}
class Maps {
    static <K, V> HashMap<K, V> newHashMap();
    static <K, V> LinkedHashMap<K, V> newLinkedHashMap();
    static <K, V> TreeMap<K, V> newTreeMap();
    static <K, V> IdentityHashMap<K, V> newIdentityHashMap();
    static <K, V> ConcurrentMap<K, V> newConcurrentMap();
}
class Sets {
    static <E> HashSet<E> newHashSet(E... e);
    static <E> HashSet<E> newHashSet(Iterable<E> e);
    static <E> LinkedHashSet<E> newLinkedHashSet();
    static <E> Set<E> newIdentityHashSet();
    static <E> Set<E> newConcurrentHashSet();
}
class Queues {
    static <E> ArrayDeque<E> newArrayDeque();
    static <E> ConcurrentLinkedQueue<E> newConcurrentLinkedQueue();
    static <E> LinkedBlockingQueue<E> newLinkedBlockingQueue();
}
class ImmutableCollection<E> extends AbstractCollection<E> implements Serializable {
    ImmutableList<E> asList();
}
class ImmutableList<E> extends ImmutableCollection<E> implements List<E>, RandomAccess {
    static <E> ImmutableList<E> of(E... e);
    static <E> ImmutableList<E> copyOf(Iterable<E> e);
}
class ImmutableSet<E> extends ImmutableCollection<E> implements Set<E> {
    static <E> ImmutableSet<E> of(E... e);
    static <E> ImmutableSet<E> copyOf(Iterable<E> e);
}
class ImmutableSortedSet<E> extends ImmutableSet<E> implements NavigableSet<E> {}
class ImmutableMap<K, V> implements Map<K, V>, Serializable {
    static <K, V> ImmutableMap<K, V> of();
    static <K, V> ImmutableMap<K, V> copyOf(Map<K, V> m);
}
class ImmutableSortedMap<K, V> extends ImmutableMap<K, V> implements NavigableMap<K, V> {}
interface BiMap<K, V> extends Map<K, V> {
    default BiMap<V, K> inverse();
}
class HashBiMap<K, V> extends AbstractMap<K, V> implements BiMap<K, V> {}
interface Multimap<K, V> {
    default Collection<V> get(K k);
    default Collection<V> removeAll(Object k);
    default Collection<V> values();
    default Set<K> keySet();
    default Collection<Map.Entry<K, V>> entries();
    default Map<K, Collection<V>> asMap();
    default void forEach(BiConsumer<K, V> f);
}
interface ListMultimap<K, V> extends Multimap<K, V> {
    default List<V> get(K k);
}
interface SetMultimap<K, V> extends Multimap<K, V> {
    default Set<V> get(K k);
}
class ArrayListMultimap<K, V> implements ListMultimap<K, V> {
    static <K, V> ArrayListMultimap<K, V> create();
}
class HashMultimap<K, V> implements SetMultimap<K, V> {
    static <K, V> HashMultimap<K, V> create();
}
class LinkedHashMultimap<K, V> implements SetMultimap<K, V> {}
class ImmutableMultimap<K, V> implements Multimap<K, V> {}
interface Multiset<E> extends Collection<E> {
    default Set<E> elementSet();
}
class HashMultiset<E> extends AbstractCollection<E> implements Multiset<E> {
    static <E> HashMultiset<E> create();
}
class ConcurrentHashMultiset<E> extends AbstractCollection<E> implements Multiset<E> {
    static <E> ConcurrentHashMultiset<E> create();
}
class ImmutableMultiset<E> extends ImmutableCollection<E> implements Multiset<E> {}
interface Table<R, C, V> {
    default V get(Object r, Object c);
    default Map<C, V> row(R r);
    default Collection<V> values();
}
class HashBasedTable<R, C, V> implements Table<R, C, V> {
    static <R, C, V> HashBasedTable<R, C, V> create();
}
class ImmutableTable<R, C, V> implements Table<R, C, V> {}
