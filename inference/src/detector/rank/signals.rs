//! The signals and their weights. `docs/contributing.md` says how to fit the weights to labelled findings.

pub struct Row {
    pub name: &'static str,
    pub weight: i32,
    /// What it says of a pair, as a clause.
    pub meaning: &'static str,
}

macro_rules! signals {
    ($($signal:ident $name:literal $weight:literal $meaning:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Signal { $($signal),* }

        pub const SIGNALS: &[Row] = &[$(Row { name: $name, weight: $weight, meaning: $meaning }),*];
    };
}

signals! {
    // How the object was come by. Each pair has one of the first eight.
    OneObject "one-object" 30 "both use a global, or an object that is made only once"
    SameArgument "same-argument" 28 "the threads are given the same object"
    GiverGoesOn "giver-goes-on" 30 "the thread that handed the object over goes on using it"
    SomeElement "some-element" 30 "both use elements of one array or table"
    StartersObject "starters-object" 20 "the library has given its caller's object to a thread"
    FoundObject "found-object" 14 "the object is looked up in a shared table or list"
    CallersObject "callers-object" 22 "two callers may pass the same object"
    UnknownObject "unknown-object" -20 "rcc could not tell which object it is"
    LockedRegistry "locked-registry" 6 "it is looked up under a lock"
    Blurred "blurred" -3 "rcc lost track of where one of the objects came from"
    InGlobalTable "in-global-table" 16 "both get it straight from one global table or list"
    OnlyByType "only-by-type" -10 "only their type connects the two objects"

    // Who runs the two. Each pair has one of the first four.
    TwoThreads "two-threads" 2 "both threads are started in this code"
    ThreadAndCaller "thread-and-caller" 0 "one is a thread of the library, and the other its caller"
    Handler "signal-handler" 6 "one is a signal handler, which may run on any thread"
    TwoCallers "two-callers" -20 "two threads would have to call the library at once"
    Restarted "restarted" -30 "the thread has one handle, so it is likely started only when it is not running"
    GuessedCall "guessed-call" -12 "one thread's way there has a call that may run several functions"
    BothGuessed "both-guessed" -10 "so has the other thread's"
    NoCaller "no-caller" -35 "rcc sees no call of one of the two functions"
    AssumedCallback "assumed-callback" -18 "the thread of a callback is only assumed"

    // What they hold.
    OthersLock "others-lock" 3 "a lock is meant to guard it"
    MostlyLocked "mostly-locked" 5 "most accesses hold that lock"
    LockBesideData "lock-beside-data" 20 "the lock is declared beside the data"
    BothLock "both-lock" -3 "each holds some lock"
    OnlyReadLock "only-read-lock" 15 "both hold the lock only for reading"
    SplitLock "split-lock" 2 "each holds another lock of the same sort"
    AtomicElsewhere "atomic-elsewhere" 15 "one of the two is atomic"
    PerhapsLocked "perhaps-locked" -60 "a common lock is taken under a condition"
    Fallback "fallback" -50 "a global decides whether the call is made under a lock"
    MaybeSameLock "maybe-same-lock" -40 "their locks may be the same"

    // When they run.
    HandShake "hand-shake" -60 "one thread waits for a signal that the other gives afterwards"
    StartUp "start-up" -15 "`main` uses it outside its event loop, and the other thread only acts on events"
    WrittenOnce "written-once" -2 "`main` writes it once, and the other thread may use it much later"
    BeforeStart "before-start" -30 "one goes on to start the other's thread, so it takes that not to be running"
    AfterJoin "after-join" -20 "one comes after a join of some thread"
    SetUp "set-up" -30 "one is part of setting up a lock"
    Once "once" -40 "one is in a routine that runs once"
    TearDown "tear-down" -45 "one is on the way to freeing the object"
    AtExit "at-exit" -15 "one runs as the program ends"

    // What sort of data it is.
    LostUpdate "lost-update" 8 "an update can be lost"
    Global "global" 10 "it is a global"
    Volatile "volatile" 6 "it is `volatile`, so it is meant to be shared"
    Scratch "scratch" 2 "a call writes the global and then relies on it"
    StaticBuffer "static-buffer" 13 "it is a static buffer, or a function's own static variable"
    LazySetUp "lazy-set-up" 8 "the first call sets it up"
    ForEachInstance "for-each-instance" 10 "calls about different objects all write it"
    PolledFlag "polled-flag" 6 "it is a flag that a loop waits for"
    Setting "setting" -25 "only plain setters write it"
    FlagOfHandler "flag-of-handler" -20 "the handler only sets a flag"
}
