/* Annotations for rcc, the data-race checker. Under any other compiler they are empty.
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
#define RCC_REQUIRES(l)
#define RCC_ACQUIRES(l)
#define RCC_RELEASES(l)

#endif

#endif
