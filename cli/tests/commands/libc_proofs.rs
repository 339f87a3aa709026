//! Races that pass through the C library must not get past the strict reading.

use crate::Project;

const HEAD: &str = "#include <errno.h>\n#include <getopt.h>\n#include <pthread.h>\n#include <stdlib.h>
#include <string.h>\n#include <time.h>\n#include <unistd.h>\n";

/// `main` runs `before`, starts a thread that runs `one`, and runs `other`.
fn is_accepted(globals: &str, before: &str, one: &str, other: &str) -> bool {
    let text = format!(
        "{HEAD}{globals}\nstatic void *run(void *unused) {{ {one} return 0; }}
         int main(void) {{ pthread_t t; {before} pthread_create(&t, 0, run, 0); {other} pthread_join(t, 0); }}"
    );
    Project::new(&[("a.c", &text)]).run("check --strict --format concise").stdout.starts_with("No findings")
}

#[test]
fn races_through_libc_are_not_accepted() {
    let compare = "static int all[4]; static int order(const void *a, const void *b) { return 0; }";
    for (globals, before, one, other) in [
        (compare, "", "*(int *)bsearch(all, all, 4, sizeof(int), order) = 1;", "all[0] = 2;"),
        ("static char text[8], *end;", "strtol(text, &end, 10);", "*end = 0;", "text[0] = 1;"),
        ("static int *number;", "number = malloc(4);", "if (*number) return 0;", "free(number);"),
        (
            "static int *to, n; static void copy(void *d, void *s) { char *a = d, *b = s; for (int i = 0; i < 8; i++) a[i] = b[i]; }",
            "int *from = &n; copy(&to, &from);",
            "*to = 1;",
            "n = 2;",
        ),
        ("static union { int whole; struct { short low, high; }; } word;", "", "word.whole = 1;", "word.high = 1;"),
        (
            "static pthread_mutex_t lock; static int n;",
            "",
            "if (pthread_mutex_trylock(&lock) < 0) return 0; n++;",
            "pthread_mutex_lock(&lock); n++; pthread_mutex_unlock(&lock);",
        ),
        ("static int *error;", "error = &errno;", "if (*error) return 0;", "errno = 3;"),
        (
            "static char word[4], *all[] = { word, word, 0 };",
            "getopt(2, all, \"x:\");",
            "optarg[0] = 1;",
            "word[0] = 2;",
        ),
        (
            "extern char **environ; static char pair[4], *all[] = { pair, 0 };",
            "environ = all;",
            "if (*getenv(\"K\")) return 0;",
            "pair[2] = 1;",
        ),
        (
            "static struct tm *now;",
            "time_t zero = 0; now = localtime(&zero);",
            "if (now->tm_sec) return 0;",
            "localtime(&zero);",
        ),
        (
            "static int flag; static struct option all[] = { { \"v\", 0, &flag, 1 }, { 0 } };",
            "",
            "getopt_long(0, 0, \"\", all, 0);",
            "while (!flag);",
        ),
    ] {
        assert!(!is_accepted(globals, before, one, other), "{before} {one} {other}");
    }
}

#[test]
fn each_thread_has_its_own_errno() {
    assert!(is_accepted("", "", "errno = 1;", "errno = 2;"));
}
