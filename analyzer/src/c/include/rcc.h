/* Annotations for rcc, the data-race checker. Under a compiler they are plain C or C++.
 *
 * Qualifiers go where `const` would, and say how threads share the data:
 *
 *   RCC_PRIVATE      One thread uses it.
 *   RCC_READONLY     Nothing writes it once it is shared.
 *   RCC_LOCKED(l)    Every access holds l: a lock, a pointer to one, or one of an array of them, the same one each
 *                    time. In a struct, l may name another member.
 *   RCC_RACY         Its races are intended.
 *   RCC_DYNAMIC      It is checked at run time: many threads read it, or one reads and writes it.
 *   RCC_BARRIER      Barriers separate its writes from other threads' accesses.
 *
 * These go with the mode of what a pointer points to, and let a whole list or tree change its mode at once:
 *
 *   RCC_GROUP(p)     It is in the group whose leader p points to.
 *   RCC_SAME         For a member: it is in the group of the struct, and has that struct's mode.
 *   RCC_NOGROUP      It is in no group.
 *
 * A sharing cast changes the mode of an object. It gives the pointer in lvalue, which must be the only one to the
 * object, and sets lvalue to null:
 *
 *   RCC_SCAST(type, lvalue)  For one object.
 *   RCC_GCAST(type, lvalue)  For the leader of a group, and with it all the members.
 *   RCC_MOVE(lvalue)         As RCC_GCAST, to the same type with whichever mode the destination has.
 *   RCC_RCAST(type, call)    For the result of a call, which must be the only pointer too.
 *
 * These go before the declaration of a function:
 *
 *   RCC_REQUIRES(l)  Callers hold l.
 *   RCC_ACQUIRES(l)  It returns holding l.
 *   RCC_RELEASES(l)  Callers hold l, and it returns without it.
 *
 * A custom allocator says when a block begins and ends a life, so that `rcc cc` forgets its earlier uses:
 *
 *   RCC_ALLOCATED(p, n)  RCC_FREED(p, n)
 *
 * The assertions of ownership policies, such as rcc_own_ex(p, n), are described in <ownership.h>.
 *
 * For example:
 *
 *   struct account {
 *       pthread_mutex_t lock;
 *       int RCC_LOCKED(lock) balance;
 *   };
 *
 *   RCC_REQUIRES(a->lock) void deposit(struct account *a, int amount);
 */

#ifndef RCC_H
#define RCC_H

#ifdef __RCC__

#define RCC_PRIVATE __attribute__((rcc_private))
#define RCC_READONLY __attribute__((rcc_readonly))
#define RCC_LOCKED(l) __attribute__((rcc_locked(l)))
#define RCC_RACY __attribute__((rcc_racy))
#define RCC_DYNAMIC __attribute__((rcc_dynamic))
#define RCC_BARRIER __attribute__((rcc_barrier))
#define RCC_GROUP(p) __attribute__((rcc_group(p)))
#define RCC_SAME __attribute__((rcc_same))
#define RCC_NOGROUP __attribute__((rcc_nogroup))
#define RCC_SCAST(type, lvalue) __builtin_rcc_scast(type, lvalue)
#define RCC_GCAST(type, lvalue) __builtin_rcc_gcast(type, lvalue)
#define RCC_MOVE(lvalue) __builtin_rcc_move(lvalue)
#define RCC_RCAST(type, call) __builtin_rcc_rcast(type, call)
#define RCC_REQUIRES(l) __attribute__((rcc_requires(l)))
#define RCC_ACQUIRES(l) __attribute__((rcc_acquires(l)))
#define RCC_RELEASES(l) __attribute__((rcc_releases(l)))

#else

#define RCC_PRIVATE
#define RCC_READONLY
#define RCC_LOCKED(l)
#define RCC_RACY
#define RCC_DYNAMIC
#define RCC_BARRIER
#define RCC_GROUP(p)
#define RCC_SAME
#define RCC_NOGROUP
#define RCC_REQUIRES(l)
#define RCC_ACQUIRES(l)
#define RCC_RELEASES(l)

#define RCC_GCAST(type, lvalue) RCC_SCAST(type, lvalue)
#define RCC_RCAST(type, call) ((type)(call))

#if defined __cplusplus
extern "C++" template <class Pointer> inline Pointer rcc_take_(Pointer &source)
{
    Pointer taken = source;
    source = Pointer();
    return taken;
}
#define RCC_SCAST(type, lvalue) ((type)rcc_take_(lvalue))
#define RCC_MOVE(lvalue) rcc_take_(lvalue)
#elif defined __GNUC__
#define RCC_SCAST(type, lvalue) \
    (__extension__({ \
        __typeof__(lvalue) *rcc_source_ = &(lvalue); \
        __typeof__(type) rcc_taken_ = (type)*rcc_source_; \
        *rcc_source_ = 0; \
        rcc_taken_; \
    }))
#define RCC_MOVE(lvalue) RCC_SCAST(__typeof__(lvalue), lvalue)
#else
#include <string.h>
static inline void *rcc_take_(void *source)
{
    void *taken, *none = 0;
    memcpy(&taken, source, sizeof taken);
    memcpy(source, &none, sizeof none);
    return taken;
}
#define RCC_SCAST(type, lvalue) ((type)rcc_take_(&(lvalue)))
#define RCC_MOVE(lvalue) rcc_take_(&(lvalue))
#endif

#endif

typedef unsigned long rcc_cluster;

/* `rcc cc` defines this as 1 with --rcc-ownership, and as 0 without. */
#ifdef __RCC_CHECKS_OWNERSHIP__
#ifdef __cplusplus
extern "C" {
#endif
struct rcc_place_ {
    const char *expression, *const *function;
    unsigned line, flags;
};
void rcc_assert(int, const volatile void *, unsigned long, rcc_cluster, struct rcc_place_ *);
void rcc_block(const volatile void *, unsigned long, int, int);
rcc_cluster rcc_new_cluster(void);
void rcc_pool_acquire_(void *) __asm__("rcc_acquire"), rcc_pool_release_(void *) __asm__("rcc_release");
#ifdef __cplusplus
}
#endif
#define RCC_ALLOCATED(p, n) rcc_block(p, n, 1, __RCC_CHECKS_OWNERSHIP__)
#define RCC_FREED(p, n) rcc_block(p, n, 0, __RCC_CHECKS_OWNERSHIP__)
#else
#define RCC_ALLOCATED(p, n) ((void)(p), (void)(n))
#define RCC_FREED(p, n) ((void)(p), (void)(n))
#endif

#if defined __RCC_CHECKS_OWNERSHIP__ && __RCC_CHECKS_OWNERSHIP__
#define rcc_assert_(assertion, p, n, c, text) \
    (__extension__({ \
        static const char *const rcc_function_[] = {__func__, __FILE__, ""}; \
        static struct rcc_place_ rcc_here_ = {text, rcc_function_, __LINE__, 32}; \
        rcc_assert(assertion, p, n, c, &rcc_here_); \
    }))
#define rcc_alloc_cluster() rcc_new_cluster()
#else
#define rcc_assert_(assertion, p, n, c, text) ((void)(p), (void)(n), (void)(c))
#define rcc_alloc_cluster() ((rcc_cluster)0)
#endif

#define rcc_own_ex(p, n) rcc_assert_(0, p, n, 0, #p)
#define rcc_rel_ex(p, n) rcc_assert_(1, p, n, 0, #p)
#define rcc_own_rd(p, n) rcc_assert_(2, p, n, 0, #p)
#define rcc_rel_rd(p, n) rcc_assert_(3, p, n, 0, #p)
#define rcc_make_ro(p, n) rcc_assert_(4, p, n, 0, #p)
#define rcc_make_unchecked(p, n) rcc_assert_(5, p, n, 0, #p)
#define rcc_assert_owned_ex(p, n) rcc_assert_(6, p, n, 0, #p)
#define rcc_assert_owned_rd(p, n) rcc_assert_(7, p, n, 0, #p)
#define rcc_give_to_cluster(p, n, c) rcc_assert_(8, p, n, c, #p)
#define rcc_own_cluster_ex(p) rcc_assert_(9, p, 0, 0, #p)
#define rcc_rel_cluster_ex(p) rcc_assert_(10, p, 0, 0, #p)
#define rcc_own_cluster_rd(p) rcc_assert_(11, p, 0, 0, #p)
#define rcc_rel_cluster_rd(p) rcc_assert_(12, p, 0, 0, #p)

#endif
