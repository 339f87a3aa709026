//! What the functions of libc do with their caller's memory. Each row has names, and a letter for each argument.

pub type Table = &'static [(&'static str, &'static str)];

/// Those that `wrappers.h` has. What an argument points to is read or written.
pub const WRAPPED: Table = &[
    ("memcpy memmove strncpy strncat", "wr-"),
    ("memset", "w--"),
    ("memcmp strncmp strncasecmp", "rr-"),
    ("memchr", "r--"),
    ("strlen", "r"),
    ("strnlen strchr strrchr", "r-"),
    ("strcpy strcat", "wr"),
    ("strcmp strcasecmp", "rr"),
    ("read readv recvmsg", "-w-"),
    ("pread recv", "-w--"),
    ("write writev sendmsg", "-r-"),
    ("pwrite send", "-r--"),
    ("fread qsort", "w---"),
    ("fwrite", "r---"),
    ("fgets", "w--"),
    ("strftime", "w-rr"),
];

/// `wrappers.h` has these too. They note where a block is allocated.
pub const ALLOCATORS: Table =
    &[("malloc strdup", "-"), ("calloc realloc aligned_alloc strndup", "--"), ("posix_memalign", "---")];

/// An argument is a `s`tring that is read, an object that is `r`ead or `w`ritten, or a `l`ock or a `b`lock that a report
/// may name. Or it is a `f`ormat whose arguments follow, one whose arguments are in a `v`a_list, or a stream, `F`.
/// The letters after the arguments' mean the standard `O`utput.
pub const ARGUMENTS: Table = &[
    ("puts", "sO"),
    ("putchar", "-O"),
    ("fputs", "sF"),
    ("fputc putc", "-F"),
    ("fflush fgetc getc ftell fseek rewind", "F"),
    ("fgets getline", "--F"),
    ("fread fwrite", "---F"),
    ("strdup atoi atol atoll atof getenv open unlink mkdir rmdir access opendir perror sscanf", "s"),
    ("fopen rename", "ss"),
    ("stat lstat", "sw"),
    ("time gettimeofday", "w"),
    ("clock_gettime fstat", "-w"),
    ("localtime_r gmtime_r", "rw"),
    ("printf", "fO"),
    ("vprintf", "v-O"),
    ("fprintf", "Ff"),
    ("vfprintf", "Fv"),
    ("warn warnx", "f"),
    ("dprintf sprintf asprintf syslog err errx __printf_chk", "-f"),
    ("vdprintf vsprintf vasprintf vsyslog", "-v"),
    ("snprintf __fprintf_chk", "--f"),
    ("vsnprintf", "--v"),
    ("free realloc pthread_mutex_destroy pthread_rwlock_destroy pthread_spin_destroy mtx_destroy", "b"),
    (
        "pthread_mutex_lock pthread_mutex_trylock pthread_mutex_timedlock pthread_spin_lock pthread_spin_trylock \
         pthread_rwlock_rdlock pthread_rwlock_tryrdlock pthread_rwlock_timedrdlock pthread_rwlock_wrlock \
         pthread_rwlock_trywrlock pthread_rwlock_timedwrlock mtx_lock mtx_trylock mtx_timedlock flockfile",
        "l",
    ),
];

pub fn lists(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|it| it == name)
}

pub fn letters(table: Table, name: &str) -> Option<&'static str> {
    table.iter().find(|it| lists(it.0, name)).map(|it| it.1)
}
