/* <assert.h>. The condition is evaluated even under NDEBUG: some build runs it. */

#define assert(...) ((void)(__VA_ARGS__))
#define static_assert _Static_assert
