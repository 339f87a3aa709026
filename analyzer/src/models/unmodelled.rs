//! Everything that rcc assumes about code that is neither in the tree nor in the tables. None of it is proved.

use super::{Effect, EventLoop, Mode};
use crate::Name;
use crate::name::name;

/// The methods by which a thread runs a task object.
pub fn is_task_method(method: Name) -> bool {
    [name!("run"), name!("call"), name!("compute"), name!("doInBackground"), name!("isSatisfied")].contains(&method)
}

/// The methods by which the owner of a task runs it on its own thread.
pub fn runs_task(method: Name) -> bool {
    is_task_method(method) || method == name!("invoke") || method == name!("quietlyInvoke")
}

/// The method by which the library has an object describe itself.
pub fn describes(method: Name) -> bool {
    method == name!("toString")
}

/// Methods named like a lock's are taken to be a lock's.
pub fn lock_effect(method: Name, arguments: usize) -> Option<Effect> {
    match (method.as_str(), arguments) {
        ("lock" | "lockInterruptibly", 0) => Some(Effect::Acquire(Mode::Write)),
        ("tryLock", 0 | 2) => Some(Effect::TryAcquire(Mode::Write)),
        ("unlock", 0) => Some(Effect::Release),
        _ => None,
    }
}

/// What the methods of Netty do, where the types on the way to them are not known. `on` is the call before.
pub fn event_loop_effect(method: Name, on: Option<Name>) -> Option<Effect> {
    match (method.as_str(), on.map(Name::as_str)) {
        ("inEventLoop", _) => Some(Effect::IsOnLoop(EventLoop::Netty)),
        ("execute" | "submit" | "schedule", Some("eventLoop"))
        | ("addListener", Some("closeFuture" | "writeAndFlush")) => Some(Effect::Post(EventLoop::Netty)),
        _ => None,
    }
}

/// C functions that are named like a lock's are taken to be a lock's too. It also gives what the name has before its verb.
pub fn c_lock_effect(function: Name) -> Option<(&'static str, Effect)> {
    const VERBS: [(&str, Effect); 8] = [
        ("read_unlock", Effect::Release),
        ("write_unlock", Effect::Release),
        ("unlock", Effect::Release),
        ("read_lock", Effect::Acquire(Mode::Read)),
        ("rdlock", Effect::Acquire(Mode::Read)),
        ("write_lock", Effect::Acquire(Mode::Write)),
        ("wrlock", Effect::Acquire(Mode::Write)),
        ("lock", Effect::Acquire(Mode::Write)),
    ];
    let name = function.as_str();
    VERBS.into_iter().find_map(|(verb, effect)| {
        let (stem, end) = name.split_at_checked(name.len().checked_sub(verb.len())?)?;
        let is_word = stem.is_empty()
            || stem.ends_with('_')
            || (end.starts_with(['L', 'U']) && stem.ends_with(char::is_lowercase));
        let is_other_verb = || {
            let stem = stem.to_ascii_lowercase();
            begins_or_ends_life(function) || ["try", "get", "is_", "has_", "test"].iter().any(|it| stem.contains(it))
        };
        (end.eq_ignore_ascii_case(verb) && is_word && !is_other_verb()).then_some((stem, effect))
    })
}

/// Whether a method is likely to keep a callback for later, and not to run it before it returns.
pub fn defers_callback(method: Name) -> bool {
    const VERBS: [&str; 17] = [
        "add",
        "set",
        "on",
        "register",
        "subscribe",
        "schedule",
        "post",
        "submit",
        "execute",
        "enqueue",
        "start",
        "then",
        "when",
        "listen",
        "put",
        "new",
        "create",
    ];
    starts_with_word(method, &VERBS) || ["Async", "Later"].iter().any(|word| method.as_str().contains(word))
}

/// Whether a method is likely to change its receiver.
pub fn mutates(method: Name) -> bool {
    const VERBS: [&str; 24] = [
        "add",
        "set",
        "put",
        "remove",
        "clear",
        "reset",
        "append",
        "insert",
        "update",
        "write",
        "push",
        "pop",
        "poll",
        "offer",
        "increment",
        "decrement",
        "next",
        "merge",
        "delete",
        "flush",
        "close",
        "start",
        "stop",
        "refresh",
    ];
    starts_with_word(method, &VERBS)
}

fn starts_with_word(name: Name, words: &[&str]) -> bool {
    let name = name.as_str();
    words.iter().filter_map(|word| name.strip_prefix(word)).any(|rest| !rest.starts_with(char::is_lowercase))
}

/// Whether a C function is named like one that runs before an object is shared, or after.
pub fn begins_or_ends_life(function: Name) -> bool {
    const WORDS: [&str; 20] = [
        "init",
        "initialize",
        "setup",
        "create",
        "new",
        "open",
        "alloc",
        "configure",
        "destroy",
        "free",
        "fini",
        "cleanup",
        "deinit",
        "uninit",
        "shutdown",
        "teardown",
        "finalize",
        "dispose",
        "end",
        "close",
    ];
    let name = function.as_str();
    let starts = name
        .char_indices()
        .filter(|&(at, it)| at == 0 || it.is_uppercase() || name[..at].ends_with('_'))
        .map(|(at, _)| at);
    starts.map(|at| &name[at..]).any(|rest| {
        WORDS.iter().any(|word| {
            rest.split_at_checked(word.len())
                .is_some_and(|(head, tail)| head.eq_ignore_ascii_case(word) && !tail.starts_with(char::is_lowercase))
        })
    })
}

/// Whether a C function is likely to return new memory.
pub fn allocates(function: Name) -> bool {
    let name = function.as_str();
    name.ends_with("alloc")
        || name.contains("malloc")
        || name.contains("calloc")
        || name.ends_with("_new")
        || name.ends_with("strdup")
}

/// Whether a C function that ends a life gives memory back, and does not just tear down a lock.
pub fn frees(function: Name) -> bool {
    function.as_str().contains("free") || function.as_str().contains("realloc")
}

/// Whether a C function with no arguments is likely to give every thread the same struct.
pub fn gets_shared_object(function: Name) -> bool {
    const OTHERWISE: [&str; 14] = [
        "alloc", "new", "create", "make", "open", "init", "next", "pop", "take", "thread", "self", "cur", "local",
        "tls",
    ];
    let name = function.as_str().to_ascii_lowercase();
    !OTHERWISE.iter().any(|word| name.contains(word))
}

/// Whether a folder has the conventional name for programs that show or try out a library.
pub fn holds_examples(folder: Name) -> bool {
    folder
        .as_str()
        .split('/')
        .any(|it| ["example", "sample", "demo", "tool", "bench", "benchmark"].contains(&it.trim_end_matches('s')))
}

/// Whether a function is named like one that returns with other locks than it starts with.
pub fn changes_locking(function: Name) -> bool {
    let name = function.as_str().to_ascii_lowercase().replace("block", "").replace("clock", "");
    ["lock", "acquire", "release", "enter", "leave"].iter().any(|it| name.contains(it))
}
