//! `<rcc.h>` and `<sharc.h>` under ordinary compilers.

use crate::Project;

/// It exits with 0 if each cast gives its source's value, nulls the source and evaluates it once.
const USES: &str = "#include <rcc.h>

struct node { int RCC_RACY hits; struct node RCC_SAME *next; char RCC_NOGROUP RCC_READONLY *name; };
struct all { int lock; int RCC_LOCKED(lock) a; int RCC_DYNAMIC b; int RCC_BARRIER c; };

int main(void)
{
    struct node nodes[3], *slots[3];
    struct node RCC_GROUP(first) RCC_PRIVATE *first;
    struct node *second, *third;
    void *raw = nodes, *moved;
    int at;
    for (at = 0; at < 3; at++)
        slots[at] = &nodes[at];
    at = 0;
    first = RCC_GCAST(struct node RCC_GROUP(first) RCC_PRIVATE *, slots[at++]);
    second = RCC_SCAST(struct node RCC_PRIVATE *, slots[at++]);
    third = RCC_MOVE(slots[at++]);
    moved = RCC_MOVE(raw);
    if (first != nodes || second != nodes + 1 || third != nodes + 2 || moved != nodes)
        return 1;
    return at != 3 || slots[0] || slots[1] || slots[2] || raw;
}
";

const C: &[&str] = &["gcc -std=c89", "gcc -std=c17 -O2", "clang -std=c89", "clang -std=c17 -O2"];

#[test]
fn rcc_h_is_clean_c_and_cpp() {
    let project = Project::new(&[("uses.c", USES), ("uses.cpp", USES)]);
    project.assert_runs(C, "uses.c");
    project.assert_runs(&["g++ -std=c++98", "g++ -std=c++20", "clang++ -std=c++17"], "uses.cpp");
}

#[test]
fn sharc_h_is_shipped_and_is_clean_c() {
    let words = "private readonly locked racy dynamic barrier group same nogroup SCAST gcast".split(' ');
    let text = words.fold(USES.replace("rcc.h", "sharc.h"), |text, word| {
        text.replace(&format!("RCC_{}", word.to_uppercase()), word)
    });
    Project::new(&[("uses.c", &text)]).assert_runs(C, "uses.c");
}
