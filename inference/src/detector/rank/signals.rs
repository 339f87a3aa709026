//! The signals and their weights. `docs/contributing.md` says how to fit the weights to labelled findings.

pub struct Row {
    pub name: &'static str,
    /// How much it says that the race is real, and that it hurts.
    pub weight: i32,
    pub harm: i32,
    /// What it says of a pair, as a clause.
    pub meaning: &'static str,
    /// It is a guess that no amount of other evidence settles.
    pub is_never_high: bool,
}

macro_rules! signals {
    ($($signal:ident $name:literal $weight:literal $harm:literal $meaning:literal $(!$cap:ident)?)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Signal { $($signal),* }

        pub const SIGNALS: &[Row] = &[$(Row { name: $name, weight: $weight, harm: $harm, meaning: $meaning, is_never_high: !stringify!($($cap)?).is_empty() }),*];
    };
}

signals! {
    // How the object was come by. Each pair has one of the first ten.
    OneObject "one-object" 30 0 "both use a global, or an object that is made only once"
    SameArgument "same-argument" 28 0 "the threads are given the same object"
    GiverGoesOn "giver-goes-on" 30 0 "the thread that handed the object over goes on using it"
    SomeElement "some-element" 30 0 "both use elements of one array or collection"
    StartersObject "starters-object" 20 0 "the library has given its caller's object to a thread"
    FoundObject "found-object" 14 0 "the object is looked up in a shared table or list"
    CallersObject "callers-object" 22 0 "two callers may pass the same object"
    CallersInstance "callers-instance" 5 0 "outside code may call one instance from two threads" !never_high
    SharedInstance "shared-instance" 30 0 "threads use one instance"
    UnknownObject "unknown-object" -20 0 "rcc could not tell which object it is"
    LockedRegistry "locked-registry" 6 0 "it is looked up under a lock"
    Blurred "blurred" -3 0 "rcc lost track of where one of the objects came from"
    InGlobalTable "in-global-table" 16 0 "both get it straight from one global table or list"
    InConcurrentMap "in-concurrent-map" 16 0 "it is looked up in a concurrent collection"
    InTransit "in-transit" -12 0 "one has just made the object, or taken it out of where it was"
    OnlyByType "only-by-type" -10 0 "only their type connects the two objects"

    // Who runs the two. Each pair has one of the first four.
    TwoThreads "two-threads" 2 0 "both threads are started by this code or its framework"
    ThreadAndCaller "thread-and-caller" 0 0 "one is a thread of the library, and the other its caller"
    Handler "signal-handler" 6 0 "one is a signal handler, which may run on any thread"
    TwoCallers "two-callers" -20 0 "two threads would have to call the library at once"
    Restarted "restarted" -30 0 "the thread has one handle, so it is likely started only when it is not running"
    GuessedCall "guessed-call" -12 0 "one thread's way there has a call that may run several functions"
    BothGuessed "both-guessed" -10 0 "both threads' ways there have such a call"
    NoCaller "no-caller" -35 0 "rcc sees no call of one of the two functions"
    AssumedCallback "assumed-callback" -18 0 "the thread of a callback is only assumed"
    OtherCallers "other-callers" -25 0 "no caller in sight makes the call in this way, but others may"
    KeptCallback "kept-callback" 0 0 "one is a callback that code out of sight keeps"
    DistantThread "distant-thread" -8 0 "a thread gets there from far away, and its way was not followed in detail" !never_high
    MaybeSerial "maybe-serial" -20 0 "the executor of both may run one task at a time"
    LikelyOnLoop "likely-on-loop" -24 0 "one runs on an event loop, and nothing says that the other does not" !never_high
    Confined "confined" -60 0 "its class is meant for one thread at a time"

    // What they hold.
    OthersLock "others-lock" 3 0 "a lock is meant to guard it"
    MostlyLocked "mostly-locked" 5 0 "most accesses hold that lock"
    LockBesideData "lock-beside-data" 20 0 "the lock is declared beside the data"
    ChangesUnderLock "changes-under-lock" 22 0 "it changes under that lock"
    ReadUnderLock "read-under-lock" 13 0 "much of the code takes that lock to read it" !never_high
    LocksAsRule "locks-as-a-rule" 11 0 "most methods of its class take that lock"
    LockOfSubclass "lock-of-subclass" -34 0 "only other classes, such as a subclass, take that lock"
    InheritedLock "inherited-lock" -25 0 "it is only locked where a library's method is overridden"
    UnstableLock "unstable-lock" 40 3 "the lock is reassigned, new for each call, or less shared than the data"
    BothLock "both-lock" -3 3 "each holds some lock"
    OnlyReadLock "only-read-lock" 15 3 "both hold the lock only for reading"
    SplitLock "split-lock" 2 3 "each holds another lock of the same sort"
    AtomicElsewhere "atomic-elsewhere" 15 0 "one of the two is atomic"
    HeldByCallers "held-by-callers" -45 0 "every caller in sight holds the lock"
    PerhapsLocked "perhaps-locked" -60 0 "a common lock is taken under a condition"
    Fallback "fallback" -50 0 "a global decides whether the call is made under a lock"
    MaybeSameLock "maybe-same-lock" -40 0 "their locks may be the same"

    // When they run.
    HandShake "hand-shake" -60 0 "one thread waits for a signal that the other gives afterwards"
    StartUp "start-up" -15 0 "`main` uses it outside its event loop, and the other thread only acts on events"
    WrittenOnce "written-once" -2 0 "`main` writes it once, and the other thread may use it much later"
    BeforeStart "before-start" -30 0 "one goes on to start the other's thread, so it takes that not to be running"
    AfterJoin "after-join" -20 0 "one comes after a join of some thread"
    SetUp "set-up" -30 0 "one is part of setting up a lock"
    Once "once" -40 0 "one is in a routine that runs once"
    Early "early" -40 0 "one is only called as the program starts up"
    SetOnce "set-once" -20 0 "one place gives it its value, as set-up code does"
    OneWriter "one-writer" 0 0 "only one function assigns it, as is usual for what is set before use" !never_high
    SetBeforeUse "set-before-use" -11 0 "no thread is seen to assign it while the object is in use"
    AfterLock "after-lock" -30 0 "it is filled in once under the lock, which each reader has taken before"
    Published "published" -45 0 "a volatile is set after the write, and tested before the read"
    Closed "closed" -55 0 "one has set a flag under the lock, which the other tests first"
    TearDown "tear-down" -45 0 "one is on the way to freeing the object"
    AtExit "at-exit" -15 0 "one runs as the program ends"

    // What sort of data it is.
    LostUpdate "lost-update" 8 2 "an update can be lost"
    Global "global" 10 0 "it is a global"
    Volatile "volatile" 6 0 "it is `volatile`, so it is meant to be shared"
    StaticOfClass "static-of-class" 0 0 "it is a class's static field, and no thread is in sight" !never_high
    Scratch "scratch" 2 2 "a call writes the global and then relies on it"
    StaticBuffer "static-buffer" 13 3 "it is a static buffer or collection, or is kept between calls"
    LazySetUp "lazy-set-up" 8 1 "the first call sets it up"
    ForEachInstance "for-each-instance" 10 0 "calls about different objects all write it"
    PolledFlag "polled-flag" 6 2 "it is a flag that a loop waits for"
    Setting "setting" -25 0 "only plain setters write it"
    ChangedCollection "changed-collection" 8 4 "a collection or another unsafe object is changed while it is used"
    VolatileUpdate "volatile-update" 29 0 "it is updated as if that were atomic"
    OpenUpdate "open-update" 8 0 "any code may call the public method that updates it"
    Opaque "opaque" -14 0 "rcc cannot tell whether the object is safe by itself" !never_high
    Indirect "indirect" -24 0 "it holds an object of the project's, whose own fields are judged too" !never_high
    ProtectsItself "protects-itself" -20 0 "that object's class takes care of threads, or may"
    MadeForOne "made-for-one" -12 0 "its class protects none of its fields, as if each thread had its own"
    Unused "unused" -10 0 "the class is in use, but nothing calls the method that lacks the lock, or can from outside" !never_high
    RacyCache "racy-cache" -60 0 "it caches what any thread would work out alike"
    Nulled "nulled" 0 3 "it is set to null"
    OnlyPrinted "only-printed" -3 -4 "the access that lacks the lock only describes the object"
    InTest "in-test" -6 0 "it belongs to a test" !never_high
    FlagOfHandler "flag-of-handler" -20 0 "the handler only sets a flag"

    // Misused locks. Each fault has one of the first nine.
    LockCycle "lock-cycle" 40 5 "each thread can hold a lock that another waits for"
    AwaitedNeedsLock "awaited-needs-lock" 44 5 "the awaited work takes the lock that is held"
    Relock "relock" 52 5 "the thread waits for a lock that it holds"
    Leak "leak" 52 4 "another path releases the lock"
    ReleasedTwice "released-twice" 52 3 "the lock has been released on every path"
    NeverTaken "never-taken" 40 3 "neither the function nor any caller in sight takes the lock"
    FailedTry "failed-try" 48 3 "the release follows an attempt that failed"
    NoMonitor "no-monitor" 44 3 "neither the method nor any caller in sight holds the monitor"
    CheckThenAct "check-then-act" 36 1 "the data is meant to be shared, and no lock covers both steps"
    GlobalLocks "global-locks" 10 0 "there is only one of each lock"
    CallEachOther "call-each-other" 14 0 "two classes call straight into each other, as an object and its listener do"
    Conditional "conditional" -24 0 "the callees only take the lock under conditions, which may not hold here"
    ThreeLocks "three-locks" -16 0 "it takes three threads"
    TwinLocks "twin-locks" -12 0 "two objects would have to be given the other way round"
    InCallee "in-callee" -16 0 "a callee takes it, maybe only when others call it"
    LongWay "long-way" -12 0 "the lock is taken more than three calls away"
    OnSomePath "on-some-path" -25 0 "the lock is taken under a condition, so the path may not be possible"
    CalleeThrows "callee-throws" -12 0 "the path is an exception that a callee throws"
    HandsOut "hands-out" -25 0 "it returns an object, or another function releases the lock"
    OnlyVolatile "only-volatile" -16 0 "only `volatile` suggests that two threads use the object at once"
    OneThread "one-thread" -20 0 "only one thread is seen to make the steps"
    StateFlag "state-flag" -20 0 "the flag tells of a state, and may not be meant to keep a thread out"
}
