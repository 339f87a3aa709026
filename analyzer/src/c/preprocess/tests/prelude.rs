use super::check;

#[test]
fn ordinary_words_wait_for_their_header() {
    check(
        "bool and noreturn\n#include <stdbool.h>\n#include <iso646.h>\nbool and noreturn",
        "bool and noreturn _Bool && noreturn",
    );
}

#[test]
fn a_programs_own_definition_is_kept() {
    check("#define assert(e) mine\n#include <assert.h>\nassert(1)", "mine");
}

#[test]
fn an_assertion_is_always_evaluated() {
    check("#define NDEBUG\n#include <assert.h>\nassert(n == EBUSY)", "((void)(n == 16))");
}

#[test]
fn the_projects_queue_header_comes_first() {
    check("#include <sys/queue.h>\nTAILQ_FIRST(q)", "((q)->tqh_first)");
    check("//- m.c\n#include <sys/queue.h>\nTAILQ_FIRST(q)\n//- compat/sys/queue.h\n#define TAILQ_FIRST(q) own", "own");
}

#[test]
fn glib_lock_macros_become_calls() {
    check("#include <glib.h>\nG_LOCK(cache)", "g_mutex_lock(&g__cache_lock)");
}

#[test]
fn annotations_become_attributes() {
    let declarations = "typedef unsigned long rcc_cluster;";
    let attributes = format!("{declarations} __attribute__((rcc_locked(m))) __attribute__((rcc_racy))");
    check("#include <rcc.h>\nRCC_LOCKED(m) RCC_RACY", &attributes);
    check("#undef __RCC__\n#include \"rcc.h\"\nRCC_LOCKED(m) RCC_RACY RCC_REQUIRES(m)", declarations);
}

#[test]
fn openssl_is_a_current_one() {
    check("#include <openssl/ssl.h>\n#if OPENSSL_VERSION_NUMBER < 0x10100000L\nold\n#else\nnew\n#endif", "new");
}
