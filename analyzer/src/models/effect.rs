//! The vocabulary of the library tables.

/// Write is the stronger: it excludes readers too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Mode {
    Read,
    Write,
}

/// A thread that a framework owns and that runs one task at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum EventLoop {
    /// The thread that runs `main`.
    Main,
    Swing,
    JavaFx,
    Android,
    Netty,
}

impl EventLoop {
    pub fn description(self) -> &'static str {
        match self {
            EventLoop::Main => "the thread that runs `main`",
            EventLoop::Swing => "Swing's event thread",
            EventLoop::JavaFx => "the JavaFX thread",
            EventLoop::Android => "the main thread",
            EventLoop::Netty => "the channel's event loop",
        }
    }
}

/// How an object behaves when threads share it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Nature {
    /// It needs a lock if anyone changes it.
    Unsafe,
    /// Even its queries change it, as a date format's do.
    Scratch,
    /// A map that moves or drops entries when it is looked up.
    AccessOrdered,
    /// An interface with both safe and unsafe implementations.
    Container,
    Concurrent,
    Immutable,
    /// A concurrent queue: what is taken out of it belongs to the taker.
    HandOff,
    /// Each call takes the object's monitor, but whoever iterates must hold it throughout.
    SynchronizedWrapper,
    Lock,
    BinarySemaphore,
    /// An executor that may have one thread or many.
    Executor,
    Pool,
    /// An executor that runs one task at a time.
    Serial,
    /// An executor that runs a task at once, on the calling thread.
    Direct,
    Loop(EventLoop),
}

impl Nature {
    /// Whether even a query may write it.
    pub fn changes_when_read(self) -> bool {
        matches!(self, Nature::Scratch | Nature::AccessOrdered)
    }

    /// Whether unsynchronised use of its contents can be a race.
    pub fn may_race(self) -> bool {
        matches!(
            self,
            Nature::Unsafe | Nature::Scratch | Nature::AccessOrdered | Nature::Container | Nature::SynchronizedWrapper
        )
    }
}

/// What a library call does. Unless said otherwise, it reads its operands, keeps none of them, returns no window onto
/// one, and runs callbacks before it returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Effect {
    Plain,
    /// Uses only the identity of its operands.
    Inert,
    /// Runs the receiver, a callback.
    Invoke,
    /// Keeps its arguments, and may run them at any time.
    Keep,
    /// Constructs a callback that always runs with its first argument locked.
    Guarded,
    /// Returns its first argument.
    Identity,
    /// Returns a new object.
    Makes(Nature),
    /// Returns an object that belongs to the calling thread.
    PerThread,

    Acquire(Mode),
    /// Acquires if it returns true, or a stamp other than zero.
    TryAcquire(Mode),
    Release,
    /// Releases the receiver however it is held.
    ReleaseStamp,
    /// Ends an optimistic read.
    Validate,
    IsHeld(Mode),
    /// `Thread.holdsLock`.
    HoldsMonitor,
    IsOnLoop(EventLoop),
    LockView(Mode),
    /// A semaphore's operations are lock operations if it has one permit, and signals otherwise.
    TakePermit,
    TryPermit,
    GivePermit,
    /// With constant arguments, these two make a lock out of an atomic flag.
    CompareAndSet,
    AtomicSet,
    /// Sets the flag, and returns what it was.
    AtomicSwap,
    AtomicGet,

    /// Sets up the receiver, a lock. Until then no other thread can have been using what it guards.
    Initialize,
    /// Frees the receiver, or ends its life as a lock. No other thread can still be using it.
    Destroy,

    /// Runs its first argument, a function, with its second on a new thread, which it returns.
    Spawn,
    /// As `Spawn`, on many threads at once, with what is queued as the first argument and its own as the second.
    SpawnPool,
    /// Runs its argument unless it has run for this receiver, and waits for it.
    Once,
    /// `setjmp`: it may return again from any later point, with any locks released.
    ReturnsTwice,
    /// Makes an object that runs the callback when it is itself run or started.
    Wrap,
    /// Runs the receiver on another thread.
    Start,
    /// Gives callbacks to the receiver, an executor.
    Submit,
    SubmitSerial,
    /// Runs callbacks on another thread: that of an executor among the arguments, if there is one.
    Async,
    /// As `Async`, once the receiver has completed.
    Continue,
    /// As `Continue`, once the receiver or an argument has.
    ContinueEither,
    /// Runs its tasks side by side, and waits for them.
    RunAll,
    /// Runs its callback on many threads at once, and waits for them.
    Parallel,
    /// Many threads run what follows, up to `EndRegion`.
    BeginRegion,
    EndRegion,
    /// Returns a number that is different in each thread.
    OwnNumber,
    Post(EventLoop),
    PostAndWait(EventLoop),
    /// Returns a future that completes when its arguments all have.
    AllOf,
    /// Waits for the receiver, a thread or future.
    Join,
    /// As `Join`, but only if it returns true.
    TryJoin,
    /// As `Join`, unless it throws when its time is up.
    TimedJoin,
    /// Waits for the receiver, and may give up without a word.
    Linger,
    /// Returns true once the receiver, or all that it was given to run, has ended.
    HasEnded,
    IsRunning,
    /// Waits for all that the receiver was given, if that is an executor, and otherwise for all that was started before.
    JoinAll,
    Signal,
    Await,
    /// Gives up the lock that the receiver is, or is a condition of, until another thread calls `Notify`.
    Wait,
    Notify,
    /// Both signals and waits, as a barrier does.
    Rendezvous,

    /// Reads the receiver's contents.
    Read,
    Write,
    /// Writes, and returns the receiver.
    Append,
    /// Writes, and keeps its arguments as elements.
    Store,
    /// Reads, and returns an element.
    Fetch,
    /// Writes, and returns an element.
    Take,
    /// Returns a window onto the receiver.
    View,
    /// Reads, and returns a window that walks the receiver.
    Iterate,
    /// A stage of a stream, which returns another stream or an iterator.
    Pipeline,
    /// The last stage of a stream, which runs all of it.
    Consume,
    /// Returns a window onto its first argument.
    ViewOfArgument,
    WritesArgument(u8),
}

impl Effect {
    /// Whether it reads (`Mode::Read`) or changes the contents of its receiver.
    pub fn on_contents(self) -> Option<Mode> {
        match self {
            Effect::Read | Effect::Fetch | Effect::Iterate => Some(Mode::Read),
            Effect::Write | Effect::Append | Effect::Store | Effect::Take => Some(Mode::Write),
            _ => None,
        }
    }

    /// Whether it changes a receiver of this nature, though it only looks something up.
    pub fn reorders(self, receiver: Option<Nature>) -> bool {
        self == Effect::Fetch && receiver == Some(Nature::AccessOrdered)
    }

    /// Whether every implementation has it, so that a user's own class has it too.
    pub fn binds_overriders(self) -> bool {
        use Effect::*;
        matches!(self, Acquire(_) | TryAcquire(_) | Release | IsHeld(_) | LockView(_))
    }

    pub fn starts_thread(self) -> bool {
        use Effect::*;
        matches!(
            self,
            Start
                | Submit
                | SubmitSerial
                | Async
                | Continue
                | ContinueEither
                | RunAll
                | Parallel
                | Post(_)
                | PostAndWait(_)
                | Spawn
                | SpawnPool
        )
    }
}

/// What an annotation says, or what it means to override a framework's method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    GuardedBy,
    ThreadSafe,
    NotThreadSafe,
    /// Races on the field are deliberate.
    Racy,
    SuppressWarnings,
    Override,
    ForTests,
    /// One instance serves every thread.
    Singleton,
    /// Each request has its own instance, or the container takes a lock.
    Scoped,
    /// Scoped, unless its argument says "singleton".
    ScopeByName,
    /// It switches off the container's lock if its argument says "BEAN".
    ConcurrencyManagement,
    /// It lets many threads in at once if its argument says "READ".
    ContainerLock,
    /// One thread at a time uses an instance.
    Confined,
    /// An event bus calls it, on Android's main thread if its argument says "MAIN".
    Subscriber,
    /// It runs before the object is shared, or after.
    Construction,
    Handler,
    Background,
    Async,
    On(EventLoop),
    Getter,
    Setter,
    Data,
    Value,
    Synchronized,
    Locked(Option<Mode>),
}
