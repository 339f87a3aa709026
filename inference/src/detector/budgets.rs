//! Every limit of the detector. In the search for races none leaves code out: the answer is coarser.

/// A function is walked once for each list of arguments, until that has cost about this many operations. After that,
/// an argument is only known as shared, the caller's own, or private.
pub const OPERATIONS_IN_CONTEXTS: usize = 256;
/// However long a function is, it gets this many contexts.
pub const FEWEST_CONTEXTS: usize = 2;
/// A function that it is given stays known until it has had this many times those contexts.
pub const EXCESS_FOR_CALLBACKS: usize = 24;
/// So does its receiver.
pub const EXCESS_FOR_RECEIVERS: usize = 4;
/// The calls through a table with more functions than this share one list of them, and their results are not known.
pub const TARGETS: usize = 64;
/// So do the calls on one object that may run more methods than this. Their results are joined.
pub const METHODS: usize = 6;
/// With more locks than this that may or may not be held, they count as one.
pub const MAYBE_HELD_LOCKS: usize = 8;
/// A path that follows more pointers than this stands for anything that its first pointer leads to.
pub const POINTERS_IN_PATH: u8 = 8;
/// A pointer that may be more variables than this is some shared object.
pub const ALTERNATIVES: u8 = 6;
/// How many values are looked at to tell what a loop puts in a variable. The rest are taken to be like the first.
pub const VALUES_IN_LOOP: usize = 48;
/// A pointer that may be more objects than this may be any of its type.
pub const SOURCES: usize = 8;
/// So may one in a field that is given more values than this.
pub const STORES: usize = 96;
/// With more ways than this to reach a function, only the locks that several of them hold count.
pub const SITUATIONS: usize = 10;
/// How often a recursive function's starts and joins are worked out again. The last answer stands.
pub const ROUNDS: u8 = 6;
/// With more kinds of access than this to one location, they are told apart only by their threads and locks.
pub const GROUPS: usize = 48;
/// Each kind of access is compared with this many others, and those with all.
pub const REPRESENTATIVES: usize = 24;
/// The starts and joins around this many accesses of one kind are looked at. The rest are taken to be like them.
pub const ACCESSES_IN_GROUP: usize = 8;
/// Of the pairs of threads that can make two accesses, this many are ranked.
pub const PAIRS_OF_THREADS: usize = 6;
/// A loop with at most this many operations, none of them a plain write, only waits.
pub const OPERATIONS_IN_SPIN: u32 = 8;
/// How many values are looked at to tell where an object comes from. Past that, the reach knows nothing of it.
pub const VALUES_IN_SOURCE: usize = 96;
/// It keeps this many fields of the way there.
pub const FIELDS_IN_SOURCE: usize = 4;
/// A slice looks this far up for the threads that lead to it. The reach answers for the rest.
pub const CALLERS_IN_SLICE: usize = 96;
/// A thread that gets there through more classes than this is left to the reach too, unless the slice has all callers.
pub const CLASSES_ON_WAY: usize = 2;
/// A slice that has all callers up to a `main` takes in this many of their callees.
pub const CALLEES_IN_SLICE: usize = 48;
/// Once a slice has this many threads, a call that has started one starts the same again.
pub const THREADS_IN_SLICE: usize = 48;
/// A fork/join task that splits itself is followed for this many generations. Later ones would only repeat them.
pub const GENERATIONS: usize = 2;
/// The locks of this many calls of an entry are asked about. The rest are taken to be like them.
pub const CALLS_OF_ENTRY: usize = 24;
/// A task or a receiver is followed back through this many fields and collections, and this many wrappers. Past that,
/// its declared class says what it runs.
pub const PLACES: usize = 12;
pub const COPIES: u8 = 4;
/// The locks that are taken under a lock are looked for this many calls down, past calls with up to this many targets.
pub const CALLS_UNDER_LOCK: u8 = 8;
pub const TARGETS_UNDER_LOCK: usize = 8;
/// Once this many callees have been looked into for one file, only the locks that a callee takes itself count.
pub const CALLEES_UNDER_LOCKS: usize = 4000;
/// The nearest locks of a callee, and the shortest ways to take two locks in one order, stand for the rest.
pub const LOCKS_OF_CALLEE: usize = 12;
pub const ORDERS_COMPARED: usize = 6;
/// The locks that all callers hold, and whether only `main` gets there, are looked for this many calls up.
pub const CALLS_ABOVE_LOCK: u8 = 4;
/// A function with more callers than this may run at any time.
pub const CALLERS_OF_PHASE: usize = 4;
/// A function whose tests give more states than this for each block is not searched for leaks.
pub const PATHS_PER_BLOCK: usize = 24;
/// Nor is one in which a path depends on more tests than this.
pub const TESTS_ON_PATH: usize = 16;
/// More programs than this that link the same files are walked as one, which starts at any of their `main`s.
pub const PROGRAMS_ALIKE: usize = 16;
/// So is a program with more functions than this, if another has nine tenths of them.
pub const FUNCTIONS_IN_PROGRAM: usize = 2000;
/// A split step is searched for this many accesses back from each.
pub const STEPS_APART: usize = 48;
/// A class's habits of locking are judged by this many of its methods.
pub const METHODS_OF_CLASS: usize = 400;
