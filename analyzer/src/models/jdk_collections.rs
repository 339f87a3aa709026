//! The JDK's collections.

use super::effect::Effect::*;
use super::effect::Nature;
use super::row::Row::{self, Guesses, Methods, Types};

const COLLECTION: &str = "java.util.Collection";
const MAP: &str = "java.util.Map";
const COLLECTIONS: &str = "java.util.Collections";
const ARRAYS: &str = "java.util.Arrays";
const CONCURRENT_MAP: &str = "java.util.concurrent.ConcurrentHashMap";

/// They lock for each call, but not from one step of an iteration to the next.
pub const SYNCHRONIZED_COLLECTIONS: &[&str] = &["java.util.Vector", "java.util.Stack", "java.util.Hashtable"];
/// Any use moves their position, whatever they walk over.
pub const CURSORS: &[&str] =
    &["java.util.Iterator", "java.util.ListIterator", "java.util.Enumeration", "java.util.Spliterator"];

pub(super) const ROWS: &[Row] = &[
    Types("java.util", "Collection Map Map.Entry Dictionary Iterator Spliterator", Nature::Container),
    Types(
        "java.util",
        "ArrayList LinkedList ArrayDeque PriorityQueue HashSet LinkedHashSet TreeSet EnumSet HashMap LinkedHashMap
         TreeMap EnumMap IdentityHashMap BitSet",
        Nature::Unsafe,
    ),
    Types("java.util", "WeakHashMap", Nature::AccessOrdered),
    Types("java.util", "Vector Properties", Nature::Concurrent),
    Types("java.util", "Hashtable", Nature::SynchronizedWrapper),
    Types(
        "java.util.concurrent",
        "ConcurrentMap ConcurrentHashMap ConcurrentSkipListMap ConcurrentSkipListSet CopyOnWriteArrayList
         CopyOnWriteArraySet ConcurrentHashMap.KeySetView",
        Nature::Concurrent,
    ),
    Types("java.util.concurrent", "BlockingQueue ConcurrentLinkedQueue ConcurrentLinkedDeque", Nature::HandOff),
    Methods("java.lang.Iterable", "iterator spliterator", Iterate),
    Methods("java.lang.Iterable", "forEach", Read),
    Methods("java.util.Iterator", "next previous", Fetch),
    Methods("java.util.Iterator", "remove", Write),
    Methods("java.util.Iterator", "add set", Store),
    Methods("java.util.Iterator", "hasNext hasPrevious nextIndex previousIndex *", Read),
    Methods("java.util.Enumeration", "hasMoreElements", Plain),
    Methods(COLLECTION, "new", Plain),
    Methods(COLLECTION, "stream parallelStream listIterator descendingIterator", Iterate),
    Methods(COLLECTION, "subList reversed subSet headSet tailSet descendingSet", View),
    Methods(COLLECTION, "removeIf removeAll retainAll replaceAll sort clear ensureCapacity trimToSize", Write),
    Guesses(COLLECTION, "drainTo", WritesArgument(0)),
    Methods(
        COLLECTION,
        "add addAll addFirst addLast addElement addIfAbsent offer offerFirst offerLast put putFirst putLast push set
         transfer tryTransfer insertElementAt setElementAt add* offer* put*",
        Store,
    ),
    Methods(COLLECTION, "remove removeFirst removeLast poll pollFirst pollLast take pop remove* poll* take*", Take),
    Methods(
        COLLECTION,
        "get getFirst getLast peek peekFirst peekLast element elementAt first last ceiling floor higher lower
         get* peek* element* first*",
        Fetch,
    ),
    Methods(COLLECTION, "of copyOf", Makes(Nature::Immutable)),
    Methods(COLLECTION, "size isEmpty contains containsAll indexOf lastIndexOf toString hashCode equals *", Read),
    Methods(COLLECTION, "toArray/0", Read),
    Methods(COLLECTION, "toArray/1", WritesArgument(0)),
    Methods("java.util.EnumSet", "of copyOf noneOf allOf range complementOf", Makes(Nature::Unsafe)),
    Methods(MAP, "new", Plain),
    Methods(
        MAP,
        "keySet values entrySet subMap headMap tailMap navigableKeySet reversed descendingMap descendingKeySet sequenced*",
        View,
    ),
    Methods(MAP, "get getOrDefault", Fetch),
    Methods(MAP, "clear replaceAll", Write),
    Methods(MAP, "remove pollFirstEntry pollLastEntry compute computeIfAbsent computeIfPresent merge", Take),
    Methods(MAP, "put putAll putIfAbsent replace put*", Store),
    Methods(MAP, "of ofEntries copyOf entry", Makes(Nature::Immutable)),
    Methods(MAP, "size isEmpty containsKey containsValue firstKey lastKey forEach/1 toString hashCode equals *", Read),
    Methods("java.util.Map.Entry", "getKey getValue", Fetch),
    Methods("java.util.Map.Entry", "setValue", Store),
    Methods(CONCURRENT_MAP, "newKeySet", Makes(Nature::Concurrent)),
    Methods(
        CONCURRENT_MAP,
        "forEach/2 forEach/3 forEachKey forEachValue forEachEntry search searchKeys searchValues searchEntries reduce*",
        Parallel,
    ),
    Methods("java.util.BitSet", "set clear flip and andNot or xor", Write),
    // `clone` trims the set.
    Guesses("java.util.BitSet", "clone", PerThread),
    Methods(
        "java.util.BitSet",
        "get isEmpty length size cardinality intersects nextSetBit nextClearBit previousSetBit previousClearBit *",
        Read,
    ),
    Methods(
        COLLECTIONS,
        "synchronizedCollection synchronizedList synchronizedSet synchronizedMap synchronizedSortedSet
         synchronizedSortedMap synchronizedNavigableSet synchronizedNavigableMap",
        Makes(Nature::SynchronizedWrapper),
    ),
    Methods(
        COLLECTIONS,
        "emptyList emptySet emptyMap emptyIterator emptyEnumeration singleton singletonList singletonMap nCopies empty*",
        Makes(Nature::Immutable),
    ),
    Methods(
        COLLECTIONS,
        "unmodifiableCollection unmodifiableList unmodifiableSet unmodifiableMap unmodifiableSortedSet
         unmodifiableSortedMap newSetFromMap asLifoQueue enumeration unmodifiable* checked*",
        ViewOfArgument,
    ),
    Methods(COLLECTIONS, "sort shuffle reverse swap fill copy rotate addAll replaceAll", WritesArgument(0)),
    Methods(COLLECTIONS, "min max frequency disjoint binarySearch", Plain),
    Methods(ARRAYS, "sort fill setAll parallelSort/1 parallelSort/3", WritesArgument(0)),
    Methods(ARRAYS, "copyOf copyOfRange", Makes(Nature::Unsafe)),
    Methods(ARRAYS, "asList stream", ViewOfArgument),
    Methods(
        ARRAYS,
        "toString deepToString equals deepEquals hashCode deepHashCode binarySearch compare compareUnsigned mismatch",
        Plain,
    ),
    Methods("java.lang.System", "arraycopy", WritesArgument(2)),
];
