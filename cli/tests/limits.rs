//! Input that is huge, deep or circular ends in a result or in a named reason.

use rcc_workspace::{Config, FileRole, Source, Workspace};

const RACE: &str = "int n; synchronized void locked() { n++; } void unlocked() { n++; }";

/// The number of findings, and the reasons for what was not analysed.
fn check(text: String) -> (usize, Vec<String>) {
    let source = Source { path: "A.java".into(), text, role: FileRole::Production };
    let pool = rcc_workspace::thread_pool(None).unwrap();
    let report = pool.install(|| Workspace::from_sources(vec![source], Config::default()).check(&()));
    (report.diagnostics.len(), report.summary.not_analyzed.into_iter().map(|gap| gap.reason).collect())
}

fn beside_a_race(member: &str) -> (usize, Vec<String>) {
    check(format!("class A {{ {RACE} {member} }}"))
}

#[track_caller]
fn assert_listed((findings, reasons): (usize, Vec<String>), expected_findings: usize, reason: &str) {
    assert_eq!(findings, expected_findings);
    assert!(reasons.iter().any(|it| it.contains(reason)), "{reasons:?}");
}

#[test]
fn long_chains_are_ordinary() {
    let terms = vec!["x"; 10_000];
    let ladder = vec!["if (x == 1) { x = 2; }"; 10_000].join(" else ");
    for member in [
        format!("String f(String x) {{ return {}; }}", terms.join(" + ")),
        format!("boolean f(boolean x) {{ return {}; }}", terms.join(" && ")),
        format!("A x() {{ return {}(); }}", terms.join("().")),
        format!("void f(int x) {{ {ladder} }}"),
    ] {
        assert_eq!(beside_a_race(&member), (1, Vec::new()));
    }
}

#[test]
fn an_escape_is_seen_after_any_number_of_objects() {
    let chain: String = (0..5000).map(|it| format!("A a{} = new A(); a{0}.next = a{it};", it + 1)).collect();
    let findings = |published: &str| {
        let members = "static volatile A shared; A next; @GuardedBy(\"this\") int n;";
        let body = format!("A a0 = new A(); {chain} shared = {published}; a4000.n++;");
        check(format!("class A {{ {members} static void f() {{ {body} }} }}"))
    };
    assert_eq!(findings("a5000"), (1, Vec::new()));
    assert_eq!(findings("a3999"), (0, Vec::new()));
}

#[test]
fn nesting_past_a_limit_refuses_the_file() {
    let parentheses = format!("int x = {}1{};", "(".repeat(100_001), ")".repeat(100_001));
    assert_listed(beside_a_race(&parentheses), 0, "100000 levels");
    assert_listed(beside_a_race(&format!("{}{}", "class B {".repeat(300), "}".repeat(300))), 0, "more than 200 deep");
}

#[test]
fn a_function_that_expands_without_bound_costs_only_itself() {
    let nested = format!("void f() {{ {}{} }}", "try { f(); } finally { ".repeat(40), "}".repeat(40));
    assert_listed(beside_a_race(&nested), 1, "could not tell what this function does");
}

#[test]
fn an_inheritance_cycle_costs_only_the_supertypes() {
    assert_listed(check(format!("class A extends B {{ {RACE} }} class B extends A {{}}")), 1, "inheritance cycle");
}

#[test]
fn a_call_with_too_many_overriders_is_listed() {
    let overriders: String =
        (0..1001).map(|it| format!("class C{it} implements I {{ public void m() {{}} }}")).collect();
    assert_listed(check(format!("interface I {{ void m(); }} {overriders}")), 0, "1001 overriders");
}

#[test]
fn a_huge_recursive_component_keeps_its_lock() {
    let cycle: String =
        (0..3000).map(|it| format!("private void f{it}() {{ m++; f{}(); }}", (it + 1) % 3000)).collect();
    assert_eq!(beside_a_race(&format!("int m; synchronized void enter() {{ m++; f0(); }} {cycle}")), (1, Vec::new()));
}

#[test]
fn a_syntax_error_costs_its_own_method() {
    for broken in ["void f() { int x = ; }", "void f() {\n String s = \"open;\n }", "void f() { g(1, ; }"] {
        assert_listed(beside_a_race(broken), 1, "syntax error");
    }
}

fn subjects_in_c(files: Vec<(String, String)>) -> Vec<String> {
    let source = |(path, text): (String, String)| Source {
        path,
        text: format!("#include <pthread.h>\n{text}"),
        role: FileRole::Production,
    };
    let workspace = Workspace::from_sources(files.into_iter().map(source).collect(), Config::default());
    let report = rcc_workspace::thread_pool(None).unwrap().install(move || workspace.check(&()));
    report.diagnostics.into_iter().map(|it| it.subject).collect()
}

#[test]
fn programs_that_are_walked_as_one_do_not_race_with_each_other() {
    let library = "int alone, shared; void *one(void *it) { alone++; return it; } void both(void) { shared++; }";
    let main = "void *one(void *), both(void); static void *work(void *it) { both(); return one(it); }
        int main(void) { pthread_t t; pthread_create(&t, 0, work, 0); both(); }";
    let mains = (0..20).map(|it| (format!("m{it}.c"), main.to_owned()));
    assert_eq!(subjects_in_c(mains.chain([("library.c".into(), library.into())]).collect()), ["shared"]);
}

#[test]
fn a_race_is_found_behind_a_huge_table() {
    let handlers: String = (0..600).map(|it| format!("static void f{it}(int n) {{ table[n](n - 1); }}\n")).collect();
    let table: String = (0..600).map(|it| format!("f{it},")).collect();
    let text = format!(
        "int hits; extern void (*table[])(int);\n{handlers} static void last(int n) {{ hits += n; }}
        void (*table[])(int) = {{{table} last}};
        static void *work(void *it) {{ table[(long)it](1); return it; }}
        int main(void) {{ pthread_t t; for (long i = 0; i < 2; i++) pthread_create(&t, 0, work, (void *)i); }}"
    );
    assert_eq!(subjects_in_c(vec![("main.c".into(), text)]), ["hits"]);
}
