//! Which threads a library runs callbacks on, and the calls that say something about the calling thread.
//!
//! These rows only inform the ranking. To a proof, each of these calls may run its callbacks on any thread.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dispatch {
    /// It runs the callbacks that its library has been given, on the calling thread.
    RunsLoop,
    /// Its callback runs on a thread that the library starts.
    Thread,
    /// Its callback handles the signal that its first argument names.
    Signal,
    /// Its callback runs on the loop, once the work that the same call started has ended.
    Completion,
    /// Its callback runs when the program or the thread ends.
    AtExit,
    /// It returns zero in a new process.
    Fork,
    /// It finds a function in code that the program does not link.
    Loads,
    /// Its result tells which thread is calling.
    Identity,
    /// It does not return, but the program goes on.
    EndsThread,
    /// It ends the program, which is a failure if it is given a constant other than zero.
    Exits,
}

use Dispatch::*;

const ROWS: &[(&str, Dispatch)] = &[
    (
        "event_base_loop event_base_dispatch event_loop event_dispatch uv_run ev_run ev_loop g_main_loop_run
         g_main_context_iteration g_main_context_dispatch g_application_run sd_event_loop sd_event_run sd_bus_process",
        RunsLoop,
    ),
    (
        "timer_create mq_notify g_task_run_in_thread jack_set_process_callback jack_on_shutdown Pa_OpenStream
         Pa_OpenDefaultStream SDL_CreateThread SDL_AddTimer MHD_start_daemon dispatch_async_f",
        Thread,
    ),
    ("signal sigaction sigset bsd_signal", Signal),
    ("uv_queue_work", Completion),
    ("atexit at_quick_exit on_exit pthread_key_create tss_create pthread_atfork addShutdownHook", AtExit),
    ("fork", Fork),
    ("dlsym lt_dlsym g_module_symbol uv_dlsym GetProcAddress", Loads),
    (
        "pthread_self pthread_equal thrd_current thrd_equal gettid uv_thread_self uv_thread_equal g_thread_self
         GetCurrentThreadId",
        Identity,
    ),
    ("pthread_exit thrd_exit ExitThread _endthread _endthreadex longjmp _longjmp siglongjmp", EndsThread),
    ("exit _exit _Exit quick_exit ExitProcess", Exits),
];

/// The numbers of SIGILL, SIGABRT, SIGBUS, SIGFPE and SIGSEGV, whose handlers only run when the program is crashing.
pub const FATAL_SIGNALS: [i32; 5] = [4, 6, 7, 8, 11];

pub fn of(function: Name) -> Option<Dispatch> {
    static BY_NAME: LazyLock<FxHashMap<Name, Dispatch>> = LazyLock::new(|| {
        ROWS.iter().flat_map(|&(names, row)| names.split_whitespace().map(move |it| (Name::new(it), row))).collect()
    });
    BY_NAME.get(&function).copied()
}

/// Whether a function of an unknown library, which is given a callback, is named like one that starts a thread.
pub fn is_named_for_threads(function: Name) -> bool {
    let name = function.as_str().to_ascii_lowercase();
    name.contains("thread") && ["create", "start", "new", "spawn", "run", "push"].iter().any(|it| name.contains(it))
}

pub fn is_named_for_joining(function: Name) -> bool {
    let name = function.as_str().to_ascii_lowercase();
    name.contains("thread") && (name.contains("join") || name.contains("waitthread"))
}

/// The members of the heads and links in `<sys/queue.h>` and `<sys/tree.h>`, which programs only name through macros.
pub fn is_part_of_list(member: Name) -> bool {
    const PREFIXES: &str = "lh le slh sle stqh stqe sqh sqe tqh tqe cqh cqe rbh rbe";
    member.as_str().split_once('_').is_some_and(|(prefix, _)| PREFIXES.split(' ').any(|it| it == prefix))
}

/// A library's functions start with the same word. libevent's start with several.
pub fn library(function: Name) -> &'static str {
    match function.as_str().split('_').next().unwrap_or_default() {
        "evtimer" | "evsignal" | "bufferevent" | "evconnlistener" | "evhttp" | "evbuffer" | "evdns" => "event",
        word => word,
    }
}
