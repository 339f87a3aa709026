//! Notices that the client has died, even if another process holds stdin open.

use std::time::Duration;

const INTERVAL: Duration = Duration::from_secs(1);

/// Never ends for a process that is not there to begin with: the client may be outside the server's container.
pub fn death(process: Option<i32>) -> impl Future<Output = ()> {
    let watched = process.filter(|&id| id > 0 && is_alive(id));
    async move {
        let Some(process) = watched else { return std::future::pending().await };
        while is_alive(process) {
            tokio::time::sleep(INTERVAL).await;
        }
    }
}

#[cfg(unix)]
fn is_alive(process: i32) -> bool {
    use rustix::process::{Pid, test_kill_process};
    Pid::from_raw(process).is_some_and(|process| test_kill_process(process) != Err(rustix::io::Errno::SRCH))
}

/// Here the end of stdin is the only sign.
#[cfg(not(unix))]
fn is_alive(_: i32) -> bool {
    true
}
