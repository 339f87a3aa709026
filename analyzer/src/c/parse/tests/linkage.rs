use super::{analysed, check_body, global, read_cleanly, record, routine};

#[test]
fn all_declarations_of_a_name_are_one_global() {
    let unit = read_cleanly("extern int a, b; int a; static int c; extern int c; _Thread_local int d;");
    let describe = |it: &super::Global| (it.name.name.as_str(), it.is_defined, it.is_static, it.is_thread_local);
    let expected =
        [("a", true, false, false), ("b", false, false, false), ("c", true, true, false), ("d", true, false, true)];
    assert_eq!(unit.globals.values().map(describe).collect::<Vec<_>>(), expected);
}

#[test]
fn static_locals_belong_to_their_function() {
    let unit = read_cleanly("int n; void f(void) { static int n; n++; } void g(void) { static int n; n++; }");
    let owners = unit.globals.values().map(|it| it.within.map(|owner| unit.routines[owner].name.name.as_str()));
    assert_eq!(owners.collect::<Vec<_>>(), [None, Some("f"), Some("g")]);
}

#[test]
fn extern_in_a_block_reaches_past_a_local() {
    check_body("int n;", "int n; { extern int n; n++; } n--;", "let n: int; {; ::n++;} n--;");
}

#[test]
fn an_inline_definition_has_a_symbol_only_when_declared_extern() {
    let is_static = |fixture| routine(&read_cleanly(fixture), "f").is_static;
    assert!(is_static("inline void f(void) {}"));
    assert!(!is_static("inline void f(void) {} extern void f(void);"));
    assert!(is_static("extern inline __attribute__((gnu_inline)) void f(void) {}"));
    assert!(is_static("static void f(void); void f(void) {}"));
}

#[test]
fn only_what_is_reached_is_kept_of_a_header() {
    let unit = read_cleanly(
        "//- main.c
        #include \"lib.h\"
        int main(void) { return table[0](); }
        //- lib.h
        struct near { int n; struct far *far; }; struct far { int x; }; struct other { int y; };
        extern int unused; extern struct near used;
        static inline int leaf(void) { return used.n; }
        static inline int idle(void) { return unused; }
        static int (*table[])(void) = { leaf };
        __attribute__((constructor)) static inline void start(void) {}
        void exported(void) {}",
    );
    assert_eq!(analysed(&unit), ["leaf", "start", "exported", "main"]);
    assert_eq!((unit.unused.len(), unit.globals.len(), unit.records.len()), (1, 2, 2));
    assert!(!global(&unit, "used").is_defined);
    assert!(record(&unit, "near").is_defined && !record(&unit, "far").is_defined);
}

#[test]
fn all_functions_are_kept_of_an_included_implementation() {
    let unit = read_cleanly(
        "//- main.c
        #define SUM_IMPLEMENTATION
        #include \"sum.h\"
        //- sum.h
        #ifdef SUM_IMPLEMENTATION
        static int step(int n) { return n + 1; }
        static inline int sum(int n) { return step(n); }
        #endif",
    );
    assert_eq!(analysed(&unit), ["step", "sum"]);
}
