//! The JDK's collections.

use super::Effect::*;
use super::Nature;
use super::Row::{self, Methods, Types};

const COLLECTION: &str = "java.util.Collection";
const MAP: &str = "java.util.Map";
const COLLECTIONS: &str = "java.util.Collections";
const ARRAYS: &str = "java.util.Arrays";

pub(super) const ROWS: &[Row] = &[
    Types("java.util", "Collection Map Map.Entry Dictionary Iterator", Nature::Container),
    Types(
        "java.util",
        "ArrayList LinkedList ArrayDeque PriorityQueue HashSet LinkedHashSet TreeSet EnumSet HashMap LinkedHashMap
         TreeMap EnumMap IdentityHashMap WeakHashMap BitSet",
        Nature::Unsafe,
    ),
    Types("java.util", "Vector Hashtable Properties", Nature::Concurrent),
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
    Methods("java.util.Iterator", "remove add set", Write),
    Methods("java.util.Iterator", "*", Read),
    Methods(COLLECTION, "stream parallelStream listIterator descendingIterator", Iterate),
    Methods(COLLECTION, "subList reversed subSet headSet tailSet descendingSet", View),
    Methods(COLLECTION, "removeIf removeAll retainAll replaceAll sort clear drainTo ensureCapacity trimToSize", Write),
    Methods(COLLECTION, "add* offer* put* push set transfer tryTransfer insertElementAt", Store),
    Methods(COLLECTION, "remove* poll* take* pop", Take),
    Methods(COLLECTION, "get* peek* element* first* last ceiling floor higher lower", Fetch),
    Methods(COLLECTION, "of copyOf", Makes(Nature::Immutable)),
    Methods(COLLECTION, "toString hashCode equals *", Read),
    Methods("java.util.EnumSet", "of copyOf noneOf allOf range complementOf", Makes(Nature::Unsafe)),
    Methods(MAP, "keySet values entrySet subMap headMap tailMap navigableKeySet reversed descending* sequenced*", View),
    Methods(MAP, "get getOrDefault", Fetch),
    Methods(MAP, "clear replaceAll", Write),
    Methods(MAP, "remove poll* compute* merge", Take),
    Methods(MAP, "put* replace", Store),
    Methods(MAP, "of ofEntries copyOf", Makes(Nature::Immutable)),
    Methods(MAP, "toString hashCode equals *", Read),
    Methods("java.util.Map.Entry", "setValue", Write),
    Methods("java.util.concurrent.ConcurrentHashMap", "newKeySet", Makes(Nature::Concurrent)),
    Methods("java.util.BitSet", "set clear flip and andNot or xor", Write),
    Methods("java.util.BitSet", "*", Read),
    Methods(COLLECTIONS, "synchronized*", Makes(Nature::SynchronizedWrapper)),
    Methods(COLLECTIONS, "empty* singleton* nCopies", Makes(Nature::Immutable)),
    Methods(COLLECTIONS, "unmodifiable* checked* newSetFromMap asLifoQueue enumeration", ViewOfArgument),
    Methods(COLLECTIONS, "sort shuffle reverse swap fill copy rotate addAll replaceAll", WritesArgument(0)),
    Methods(ARRAYS, "sort parallelSort fill setAll", WritesArgument(0)),
    Methods(ARRAYS, "copyOf copyOfRange", Makes(Nature::Unsafe)),
    Methods(ARRAYS, "asList", ViewOfArgument),
    Methods("java.lang.System", "arraycopy", WritesArgument(2)),
];
