//! The names of headers that come with the system.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

/// C, POSIX, glibc and GCC, without `.h`.
const STANDARD: &str = "aio alloca ar assert byteswap complex cpio cpuid crypt ctype dirent dlfcn elf emmintrin endian \
    err errno error execinfo fcntl features fenv float fmtmsg fnmatch fts ftw getopt glob grp iconv ifaddrs immintrin \
    inttypes iso646 langinfo libgen libintl limits link locale malloc math memory mntent monetary mqueue netdb nl_types \
    omp paths poll pthread pty pwd regex resolv sched search semaphore setjmp shadow signal spawn stdalign stdarg \
    stdatomic stdbit stdbool stdckdint stddef stdint stdio stdlib stdnoreturn string strings syscall sysexits syslog tar \
    termios tgmath threads time uchar ucontext ulimit unistd utime utmp utmpx wchar wctype wordexp x86intrin xmmintrin \
    arpa/inet arpa/nameser net/ethernet net/if netinet/in netinet/ip netinet/tcp netinet/udp sys/auxv sys/cdefs \
    sys/epoll sys/eventfd sys/file sys/inotify sys/ioctl sys/ipc sys/mman sys/mount sys/msg sys/param sys/poll \
    sys/prctl sys/random sys/resource sys/select sys/sem sys/sendfile sys/shm sys/signalfd sys/socket sys/stat \
    sys/statfs sys/statvfs sys/syscall sys/sysinfo sys/sysmacros sys/time sys/timerfd sys/times sys/types sys/uio \
    sys/un sys/utsname sys/vfs sys/wait sys/xattr";

/// Libraries that rcc has models for, and the threading headers of other systems.
const OTHERS: &str =
    "uv.h glib.h apr_thread_mutex.h apr_thread_rwlock.h pthread_np.h thread.h atomic.h windows.h process.h";
const OTHER_DIRECTORIES: &[&str] =
    &["sys/", "bits/", "asm/", "linux/", "machine/", "mach/", "libkern/", "glib/", "uv/"];

/// A project's file of the same name is not what `<name>` means, unless an `-I` says so.
pub fn is_standard(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| STANDARD.split(' ').collect());
    name.strip_suffix(".h").is_some_and(|stem| NAMES.contains(stem))
}

pub(super) fn is_on_linux(name: &str) -> bool {
    is_standard(name) || name.starts_with("linux/")
}

/// Nothing is lost by not reading it.
pub(super) fn is_known(name: &str) -> bool {
    is_standard(name)
        || OTHERS.split(' ').any(|it| it == name)
        || OTHER_DIRECTORIES.iter().any(|directory| name.starts_with(directory))
}
