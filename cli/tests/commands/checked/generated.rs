//! Seeded programs, built plainly, with every check, and with only those that rcc cannot prove needless.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;

use crate::Project;

/// The threads take turns by a variable that orders nothing, so that each run has the same schedule.
const START: &str = "#include <pthread.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct box { unsigned a, b, items[8]; unsigned low : 4, high : 4; };
static pthread_mutex_t locks[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER}, one = PTHREAD_MUTEX_INITIALIZER;
static unsigned x, y, z, row[8], *alias;
static struct box fixed, *heap;
static int turn;
static void await(int own) { while (__atomic_load_n(&turn, __ATOMIC_RELAXED) != own) sched_yield(); }
static void pass(void) { __atomic_fetch_add(&turn, 1, __ATOMIC_RELAXED); }
static unsigned bump(unsigned *it) { return ++*it; }
static int (*const take)(pthread_mutex_t *) = pthread_mutex_lock, (*const drop)(pthread_mutex_t *) = pthread_mutex_unlock;
static unsigned (*steps[2])(unsigned *) = {bump, bump};
static int same(const void *a, const void *b) { return 0; }
static void bump_all(int n, ...) { va_list all; va_start(all, n); while (n--) ++*va_arg(all, unsigned *); va_end(all); }
static void bump_last(unsigned **it) { ++**it; }
__attribute__((constructor)) static void prepare(void) { z = 3; }
";

fn place(rng: &mut Rng) -> &'static str {
    rng.choice([
        "x",
        "y",
        "z",
        "row[1]",
        "row[own & 7]",
        "*alias",
        "fixed.a",
        "heap->a",
        "heap->b",
        "given->a",
        "given->items[2]",
        "own",
    ])
    .unwrap()
}

fn statement(rng: &mut Rng, depth: u8) -> String {
    let (a, b, n) = (place(rng), place(rng), rng.u8(1..8));
    let array = rng.choice(["row", "fixed.items", "heap->items"]).unwrap();
    match rng.u8(..if depth == 0 { 14 } else { 23 }) {
        0 => format!("{a} += {b} + {n};"),
        1 => format!("own += {a};"),
        2 => format!("own ^= bump(&{a}) * 0 + {n};").replace("&own", "&spare"),
        3 => format!("for (int i = {}; i < {n}; i++) {array}[i] += own;", rng.u8(..4)),
        4 => format!("for (int i = 0; i < {n}; i++) own += {array}[i] + {a};"),
        5 => format!("memset({array}, {n}, {n});"),
        6 => format!("heap->{} += {n};", rng.choice(["low", "high"]).unwrap()),
        7 => format!("spare = {a} & 1 ? {b} : {a}; {a} = spare + 1;"),
        8 => format!("steps[own & 1](&{a});").replace("&own", "&spare"),
        9 => format!("bump_all(2, &{a}, &{b});").replace("&own", "&spare"),
        10 => format!("*(unsigned *)bsearch(&spare, {array}, 1, sizeof spare, same) += {n};"),
        11 => format!("*(unsigned *)memcpy(&{a}, &(unsigned){{{n}}}, sizeof spare) += 1;").replace("&own", "&spare"),
        12 => format!("{{ __attribute__((cleanup(bump_last))) unsigned *last = &{a}; }}").replace("&own", "&spare"),
        13 => format!("++*(unsigned *)((unsigned long)&{a} | 0);").replace("&own", "&spare"),
        14 => format!("if ({a} & 1) {{ {} }}", statement(rng, depth - 1)),
        15 => format!("take(&one); {} drop(&one);", statement(rng, 0)),
        _ => {
            let lock = rng.choice(["one", "one", "one", "locks[0]", "locks[1]"]).unwrap();
            format!("pthread_mutex_lock(&{lock}); {} pthread_mutex_unlock(&{lock});", statement(rng, 0))
        }
    }
}

fn program(seed: u64) -> String {
    let (rng, mut text) = (&mut Rng::with_seed(seed), START.to_owned());
    let code = |rng: &mut Rng| (0..rng.u8(..4)).map(|_| statement(rng, 2) + "\n").collect::<String>();
    for thread in 0..2 {
        let (first, second) = (code(rng), code(rng));
        let start =
            format!("static void *run{thread}(void *it) {{ struct box *given = it; unsigned own = 1, spare = 0;");
        let body = format!("await({thread});\n{first}pass(); await({});\n{second}pass();", thread + 3);
        writeln!(text, "{start} {body} return (void *)(long)own; }}").unwrap();
    }
    let [alias, first, second] =
        [["&x", "&heap->b", "row + 1"], ["heap", "&fixed", "given"], ["heap", "given", "calloc(1, sizeof *heap)"]]
            .map(|it| rng.choice(it).unwrap());
    let (before, during, after) = (code(rng), code(rng), code(rng));
    text + &format!(
        "int main(void) {{ pthread_t t[2]; void *r[2]; struct box local = {{0}}, *given = &local; unsigned own = 0, spare = 0;
        heap = calloc(1, sizeof *heap); alias = {alias};\n{before}
        pthread_create(&t[0], 0, run0, {first}); pthread_create(&t[1], 0, run1, {second}); await(2);\n{during} pass();
        pthread_join(t[0], &r[0]); pthread_join(t[1], &r[1]);\n{after}
        printf(\"%u %u %u %u %u %u %u %u %p %p\", x, y, z, own, row[1], heap->a + heap->b + heap->low, fixed.a, local.a, r[0], r[1]); }}"
    )
}

/// The lines of the later accesses. Which earlier access a report names depends on which records were kept.
fn racing_lines(reports: &str) -> BTreeSet<&str> {
    let later = reports.lines().filter(|it| it.contains(" reads `") || it.contains(" writes `"));
    later.filter_map(|it| it.rsplit(':').next()).collect()
}

#[test]
fn output_is_unchanged_and_proofs_hide_no_race() {
    let count: u64 = std::env::var("CHECKED_PROGRAMS").map_or(16, |it| it.parse().unwrap());
    let (project, mut racy) = (Project::new(&[]), 0);
    for seed in 0..count {
        project.write("a.c", program(seed));
        project.compiler_output("gcc -O1 -pthread a.c -o program");
        let plain = project.program("", "");
        let [all, unproved] = ["--rcc-check-all", ""].map(|flag| {
            project.build("gcc", &format!("cc -O1 -pthread {flag} a.c -o program"));
            project.program("", "")
        });
        let context = format!("seed {seed}:\n{}\n{}\n{}", program(seed), all.stderr, unproved.stderr);
        assert!(!plain.stdout.is_empty() && all.stdout == plain.stdout && unproved.stdout == plain.stdout, "{context}");
        // Fewer checks displace fewer records, so they may find more, but only in a program that races.
        assert!(racing_lines(&all.stderr).is_subset(&racing_lines(&unproved.stderr)), "{context}");
        assert_eq!(all.status, unproved.status, "{context}");
        racy += u64::from(all.status == 66);
    }
    println!("{racy} of {count} programs race");
    assert!(0 < racy && racy < count);
}
