//! Keeps a signal from ending rcc while a temporary file exists.

use std::sync::{RwLock, RwLockReadGuard};

/// Each writer of a file holds it for reading. The thread that ends the process takes it for writing.
static WRITING: RwLock<()> = RwLock::new(());

/// Until the result is dropped, Ctrl-C and the like wait.
pub fn hold() -> RwLockReadGuard<'static, ()> {
    #[cfg(unix)]
    {
        static WATCHER: std::sync::Once = std::sync::Once::new();
        WATCHER.call_once(watch);
    }
    WRITING.read().expect("no writer of the lock returns")
}

/// Makes a write past the file size limit an error, where it would have killed the process without a word.
pub fn survive_size_limit() {
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
}

#[cfg(unix)]
fn watch() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

    let fatal = [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(|&it| !is_ignored(it));
    let Ok(mut signals) = signal_hook::iterator::Signals::new(fatal) else { return };
    std::thread::spawn(move || {
        for signal in &mut signals {
            let _alone = WRITING.write();
            _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

/// As under `nohup`.
#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeroes is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}
