/* Clang's thread-safety attributes, for C code that uses POSIX locks. Both `clang -Wthread-safety` and rcc check them.
 * Under any other compiler, and in C++, this header is empty but for macros that expand to nothing.
 *
 * Each l is a pointer to a lock. These go after a declarator:
 *
 *   RCC_GUARDED_BY(l)              Every access holds l, which is a global.
 *   RCC_PT_GUARDED_BY(l)           The same, for what a pointer points to.
 *   RCC_GUARDED_BY_MEMBER(l)       As those two, where l is an earlier member of the struct.
 *   RCC_PT_GUARDED_BY_MEMBER(l)    Clang checks these from version 19.
 *   RCC_REQUIRES_CAPABILITY(l)     Callers of the function hold l.
 *
 * This goes before a function:
 *
 *   RCC_NO_THREAD_SAFETY_ANALYSIS  Clang cannot follow its locking, and must not try. rcc still checks it.
 */

#ifndef RCC_CLANG_H
#define RCC_CLANG_H

#if defined(__RCC__) || (defined(__clang__) && !defined(__cplusplus))
#define RCC_CLANG_ATTRIBUTE(attribute) __attribute__((attribute))
#else
#define RCC_CLANG_ATTRIBUTE(attribute)
#endif

#if defined(__RCC__) || (defined(__clang_major__) && __clang_major__ >= 19)
#define RCC_GUARDED_BY_MEMBER(l) RCC_GUARDED_BY(l)
#define RCC_PT_GUARDED_BY_MEMBER(l) RCC_PT_GUARDED_BY(l)
#else
#define RCC_GUARDED_BY_MEMBER(l)
#define RCC_PT_GUARDED_BY_MEMBER(l)
#endif

#define RCC_GUARDED_BY(l) RCC_CLANG_ATTRIBUTE(__guarded_by__(l))
#define RCC_PT_GUARDED_BY(l) RCC_CLANG_ATTRIBUTE(__pt_guarded_by__(l))
#define RCC_REQUIRES_CAPABILITY(l) RCC_CLANG_ATTRIBUTE(__requires_capability__(l))

#ifdef __RCC__
#define RCC_NO_THREAD_SAFETY_ANALYSIS
#else
#define RCC_NO_THREAD_SAFETY_ANALYSIS RCC_CLANG_ATTRIBUTE(__no_thread_safety_analysis__)
#endif

#if !defined(__RCC__) && defined(__clang__) && !defined(__cplusplus)

#include <pthread.h>

/* The system does not mark its lock types as capabilities. The analysis works all the same. */
#pragma clang diagnostic ignored "-Wthread-safety-attributes"

#define RCC_CLANG_TAKES __attribute__((__acquire_capability__(rcc_lock)))
#define RCC_CLANG_SHARES __attribute__((__acquire_shared_capability__(rcc_lock)))
#define RCC_CLANG_TRIES __attribute__((__try_acquire_capability__(0, rcc_lock)))
#define RCC_CLANG_TRIES_TO_SHARE __attribute__((__try_acquire_shared_capability__(0, rcc_lock)))
#define RCC_CLANG_RELEASES __attribute__((__release_generic_capability__(rcc_lock)))

int pthread_mutex_lock(pthread_mutex_t *rcc_lock) RCC_CLANG_TAKES;
int pthread_mutex_trylock(pthread_mutex_t *rcc_lock) RCC_CLANG_TRIES;
int pthread_mutex_unlock(pthread_mutex_t *rcc_lock) RCC_CLANG_RELEASES;

/* Strict ISO modes hide these types. */
#ifdef PTHREAD_RWLOCK_INITIALIZER
int pthread_rwlock_wrlock(pthread_rwlock_t *rcc_lock) RCC_CLANG_TAKES;
int pthread_rwlock_rdlock(pthread_rwlock_t *rcc_lock) RCC_CLANG_SHARES;
int pthread_rwlock_trywrlock(pthread_rwlock_t *rcc_lock) RCC_CLANG_TRIES;
int pthread_rwlock_tryrdlock(pthread_rwlock_t *rcc_lock) RCC_CLANG_TRIES_TO_SHARE;
int pthread_rwlock_unlock(pthread_rwlock_t *rcc_lock) RCC_CLANG_RELEASES;
#endif

#undef RCC_CLANG_TAKES
#undef RCC_CLANG_SHARES
#undef RCC_CLANG_TRIES
#undef RCC_CLANG_TRIES_TO_SHARE
#undef RCC_CLANG_RELEASES

#endif

#endif
