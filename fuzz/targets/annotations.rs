//! Any text in each place where an annotation or a suppression can stand. The first byte picks the place.
#![no_main]

use rcc_fuzz::{check, config_for};

const JAVA: &str = r#"/*# ¶ */ class Node /*#<ghost Object g>*/ /*# ¶ */ {
    final Object lock = new Object(); static final Object LOCK = new Object();
    /*# ¶ */ int a; @GuardedBy("¶") int b; Node/*#<¶>*/ next; int[] all; //# ¶
    @Holding({"¶"}) void f(Node other) /*# ¶ */ { /*# ¶ */ a++; b++; all[0]++; next = new Node/*#<¶>*/(); }
    @SuppressWarnings("¶") synchronized void g() { f(next); } // rcc: ¶
}"#;

const C: &str = "#include <rcc.h>
struct s { pthread_mutex_t m, *p; int RCC_LOCKED(¶) a; int b __attribute__((guarded_by(¶))); int ¶ *c; } s;
void f(struct s RCC_GROUP(¶) *x) __attribute__((requires_capability(¶))) { x->a++; x->b++; /* rcc: ¶ */ }
void *run(void *x) { f(RCC_SCAST(¶, x)); return RCC_GCAST(void *, ¶); }
int main(void) { pthread_t t; pthread_create(&t, 0, run, &s); return *s.c; }
";

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, text)) = input.split_first() else { return };
    let (name, template) = if choice % 3 == 0 { ("a.c", C) } else { ("Node.java", JAVA) };
    let (text, place) = (String::from_utf8_lossy(text), usize::from(choice / 3) % template.matches('¶').count());
    let filled = template.split('¶').enumerate().flat_map(|(at, part)| [part, if at == place { &text } else { "" }]);
    check(&[(name, &filled.collect::<String>())], config_for(input), |_, _| ());
});
