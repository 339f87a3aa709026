/* Annotations for rcc, the data-race checker. Under a compiler they are plain C or C++.
 *
 * Qualifiers go where `const` would, and say how threads share the data:
 *
 *   RCC_PRIVATE      One thread uses it.
 *   RCC_READONLY     Nothing writes it once it is shared.
 *   RCC_LOCKED(l)    Every access holds l: a lock, or a pointer to one. In a struct, l may name another member.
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
 *
 * These go before the declaration of a function:
 *
 *   RCC_REQUIRES(l)  Callers hold l.
 *   RCC_ACQUIRES(l)  It returns holding l.
 *   RCC_RELEASES(l)  Callers hold l, and it returns without it.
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

#endif
