//! The functions of libc that share state among all threads. The manual marks them `MT-Unsafe race:`.

use super::row::CModel::Hidden;
use super::row::Row;
use crate::models::Mode::{Read, Write};

/// POSIX lets the state of `rand` race, so no proof may ignore it. glibc locks it, so it is never reported.
pub const LOCKED_BY_GLIBC: &str = "rand";

pub(super) const ROWS: &[Row] = &[
    ("rand srand", Hidden("", LOCKED_BY_GLIBC, Write)),
    ("strtok", Hidden("wr", "strtok", Write)),
    ("localtime gmtime ctime", Hidden("r", "broken-down time", Write)),
    ("asctime", Hidden("r", "time text", Write)),
    ("getdate", Hidden("r", "parsed date", Write)),
    ("drand48 lrand48 mrand48 srand48 seed48 lcong48 erand48 nrand48 jrand48", Hidden("w", "rand48", Write)),
    ("gethostbyname gethostbyname2 gethostbyaddr gethostent sethostent endhostent", Hidden("r", "host entry", Write)),
    ("getnetbyname getnetbyaddr getnetent setnetent endnetent", Hidden("r", "network entry", Write)),
    ("getservbyname getservbyport getservent setservent endservent", Hidden("rr", "service entry", Write)),
    ("getprotobyname getprotobynumber getprotoent setprotoent endprotoent", Hidden("r", "protocol entry", Write)),
    ("setnetgrent getnetgrent getnetgrent_r endnetgrent innetgr", Hidden("", "netgroup entry", Write)),
    ("getpwnam getpwuid getpwent setpwent endpwent fgetpwent", Hidden("r", "user entry", Write)),
    ("getgrnam getgrgid getgrent setgrent endgrent fgetgrent", Hidden("r", "group entry", Write)),
    ("getspnam getspent setspent endspent fgetspent sgetspent", Hidden("r", "shadow entry", Write)),
    ("gethostent_r", Hidden("", "host entry", Write)),
    ("getpwent_r", Hidden("", "user entry", Write)),
    ("getgrent_r", Hidden("", "group entry", Write)),
    ("getspent_r", Hidden("", "shadow entry", Write)),
    ("getfsent getfsspec getfsfile setfsent endfsent getmntent", Hidden("r", "file system entry", Write)),
    ("getttyent getttynam setttyent endttyent", Hidden("r", "terminal entry", Write)),
    (
        "getutent getutid getutline pututline setutent endutent utmpname login logout",
        Hidden("r", "login record", Write),
    ),
    ("getopt getopt_long getopt_long_only", Hidden("", "options", Write)),
    ("setenv unsetenv clearenv", Hidden("rr", "environment", Write)),
    ("putenv", Hidden("k", "environment", Write)),
    ("getenv secure_getenv", Hidden("r", "environment", Read)),
    ("hcreate hsearch hdestroy", Hidden("", "hash table", Write)),
    ("crypt", Hidden("rr", "crypt", Write)),
    ("encrypt setkey", Hidden("", "crypt", Write)),
    ("ttyname", Hidden("", "terminal name", Write)),
    ("ptsname", Hidden("", "pseudoterminal name", Write)),
    ("getlogin cuserid", Hidden("", "login name", Write)),
    ("getlogin_r", Hidden("w", "login record", Write)),
    ("ecvt fcvt qecvt qfcvt", Hidden("--ww", "converted number", Write)),
    ("l64a", Hidden("", "base-64 number", Write)),
    ("gamma gammaf gammal", Hidden("", "sign of gamma", Write)),
    ("setlocale", Hidden("-r", "locale", Write)),
    ("localeconv", Hidden("", "locale's conventions", Write)),
    ("setlogmask", Hidden("", "log mask", Write)),
];
