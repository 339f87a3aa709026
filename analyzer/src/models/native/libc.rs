//! The C library and POSIX: what each call reads, writes or keeps, and which calls have hidden state.

use super::Native::{Hidden, Memory, Sync};
use super::Returns::{Argument, Moved, Never, NewObject, Other, PerThread};
use super::Row;
use crate::models::Effect::Destroy;
use crate::models::Mode::{Read, Write};

pub(super) const ROWS: &[Row] = &[
    ("malloc calloc aligned_alloc memalign valloc alloca mmap", Memory("", NewObject)),
    ("realloc reallocarray", Memory("", Moved)),
    ("strdup strndup wcsdup", Memory("r", NewObject)),
    ("posix_memalign", Memory("w", Other)),
    ("free", Sync(Destroy)),
    ("exit _exit _Exit quick_exit abort unreachable trap longjmp _longjmp siglongjmp __assert_fail", Memory("", Never)),
    ("err errx", Memory("-r*", Never)),
    ("__errno_location", Memory("", PerThread)),
    ("memset bzero explicit_bzero", Memory("w", Argument)),
    ("memcpy memmove mempcpy memccpy strcpy strncpy stpcpy stpncpy strcat strncat wcscpy", Memory("wr", Argument)),
    ("strlcpy strlcat strxfrm mbstowcs wcstombs", Memory("wr", Other)),
    ("bcopy", Memory("rw", Other)),
    ("memchr memrchr strchr strrchr strchrnul", Memory("r", Argument)),
    ("strstr strcasestr strpbrk", Memory("rr", Argument)),
    ("memcmp bcmp strcmp strncmp strcasecmp strncasecmp strcoll strspn strcspn rename", Memory("rr", Other)),
    ("strlen strnlen wcslen atoi atol atoll atof puts fputs perror fwrite", Memory("r", Other)),
    ("open fopen access unlink remove mkdir rmdir opendir chdir chmod system dlopen", Memory("r", Other)),
    ("strtol strtoul strtoll strtoull strtod strtof strtold stat lstat readlink realpath", Memory("rw", Other)),
    ("printf warn warnx", Memory("r*", Other)),
    ("fprintf dprintf syslog", Memory("-r*", Other)),
    ("sprintf asprintf", Memory("wr*", Other)),
    ("snprintf strftime", Memory("w-r*", Other)),
    ("vsprintf", Memory("wr", Other)),
    ("vsnprintf", Memory("w-r", Other)),
    ("scanf", Memory("rw*", Other)),
    ("fscanf", Memory("-rw*", Other)),
    ("sscanf", Memory("rrw*", Other)),
    ("fread time gettimeofday pipe pipe2 getcwd gethostname getrandom rand_r wait poll mkstemp", Memory("w", Other)),
    ("fgets", Memory("w", Argument)),
    ("getline getdelim", Memory("ww", Other)),
    ("read pread recv recvfrom fstat clock_gettime getrusage getrlimit waitpid epoll_wait", Memory("-w", Other)),
    ("write pwrite send sendto connect bind setrlimit", Memory("-r", Other)),
    ("accept accept4 getsockname getpeername", Memory("-ww", Other)),
    ("localtime_r gmtime_r ctime_r asctime_r", Memory("rw", Other)),
    ("strtok_r", Memory("wrw", Other)),
    ("strerror_r", Memory("-w", Other)),
    ("nanosleep", Memory("rw", Other)),
    ("qsort", Memory("w--c", Other)),
    ("qsort_r", Memory("w--c-", Other)),
    ("bsearch", Memory("rr--c", Other)),
    ("atexit at_quick_exit", Memory("k", Other)),
    ("signal setvbuf setbuf", Memory("-k", Other)),
    (
        "close fclose fflush fputc putc putchar fgetc getc getchar feof ferror fileno fseek ftell lseek fsync
         sleep usleep pause getpid abs labs isatty sysconf strerror setjmp _setjmp sigsetjmp
         va_start va_end va_copy prefetch constant_p isalpha isdigit isalnum isspace isupper islower isprint isxdigit
         toupper tolower htons htonl ntohs ntohl sqrt pow exp log floor ceil fabs sin cos",
        Memory("", Other),
    ),
    ("strtok", Hidden("wr", "strtok", Write)),
    ("localtime gmtime", Hidden("r", "broken-down time", Write)),
    ("ctime asctime", Hidden("r", "time text", Write)),
    ("drand48 lrand48 mrand48 srand48", Hidden("", "rand48", Write)),
    ("gethostbyname gethostbyname2 gethostbyaddr", Hidden("r", "host entry", Write)),
    ("getservbyname getservbyport", Hidden("", "service entry", Write)),
    ("getprotobyname getprotobynumber", Hidden("", "protocol entry", Write)),
    ("getpwnam getpwuid getpwent", Hidden("", "user entry", Write)),
    ("getgrnam getgrgid getgrent", Hidden("", "group entry", Write)),
    ("getopt getopt_long", Hidden("", "options", Write)),
    ("setenv unsetenv putenv clearenv", Hidden("", "environment", Write)),
    ("getenv secure_getenv", Hidden("r", "environment", Read)),
    ("hcreate hsearch hdestroy", Hidden("", "hash table", Write)),
    ("crypt", Hidden("rr", "crypt", Write)),
    ("ttyname", Hidden("", "terminal name", Write)),
    ("ptsname", Hidden("", "pseudoterminal name", Write)),
    ("getlogin", Hidden("", "login name", Write)),
    ("ecvt fcvt", Hidden("--ww", "converted number", Write)),
    // glibc locks their state.
    ("rand srand random srandom", Memory("", Other)),
];
