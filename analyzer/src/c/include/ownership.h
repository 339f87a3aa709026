/* Ownership policies, as their paper spells them. `rcc cc --rcc-ownership` checks them, and elsewhere they do nothing.
 *
 * A thread owns what it allocates and its locals, and the first thread owns the globals. It may use only what it owns.
 * Each assertion takes a pointer and a size in bytes:
 *
 *   ownEx, relEx    Claim memory that no thread owns, and give it up.
 *   ownRd, relRd    The same for reading, which many threads may do at once.
 *   makeRO          Any thread may read it from now on, and none may write it.
 *   makeUnchecked   Any thread may use it from now on.
 *   assertOwnedEx   The thread may write it.
 *   assertOwnedRd   The thread may read it.
 *
 * A cluster changes hands as one. giveToCluster adds memory that the thread owns, and the other four take a pointer to
 * any part of the cluster.
 */

#ifndef RCC_OWNERSHIP_H
#define RCC_OWNERSHIP_H

#include "rcc.h"

#define ownEx rcc_own_ex
#define relEx rcc_rel_ex
#define ownRd rcc_own_rd
#define relRd rcc_rel_rd
#define makeRO rcc_make_ro
#define makeUnchecked rcc_make_unchecked
#define assertOwnedEx rcc_assert_owned_ex
#define assertOwnedRd rcc_assert_owned_rd

#define Cluster rcc_cluster
#define allocCluster rcc_alloc_cluster
#define giveToCluster rcc_give_to_cluster
#define ownClusterEx rcc_own_cluster_ex
#define relClusterEx rcc_rel_cluster_ex
#define ownClusterRd rcc_own_cluster_rd
#define relClusterRd rcc_rel_cluster_rd

#ifdef __GNUC__
#include <stdlib.h>

/* Read-only and unchecked memory stays so for ever, so `free` cannot reuse it. A pool keeps such objects instead.
 *
 *   static struct rcc_pool queues = RCC_POOL(new_queue, reset_queue);
 *
 * rcc_pool_get calls the first function if the pool is empty, and otherwise gives an old object to the second. */
struct rcc_pool {
    void *(*make)(void);
    void (*reuse)(void *);
    struct rcc_pool_link_ *full, *empty;
    char is_busy;
};

#define RCC_POOL(make, reuse) {make, reuse, 0, 0, 0}

struct rcc_pool_link_ {
    struct rcc_pool_link_ *next;
    void *object;
};

#define RCC_POOL_FUNCTION_ static __inline__ __attribute__((unused, no_sanitize_thread))

/* Moves a link from one list to the other, and exchanges its object. Gives 0 if the first list is empty. */
RCC_POOL_FUNCTION_ int rcc_pool_move_(struct rcc_pool *pool, int is_put, struct rcc_pool_link_ *link, void **object)
{
    struct rcc_pool_link_ **from = is_put ? &pool->empty : &pool->full, **to = is_put ? &pool->full : &pool->empty;
    while (__atomic_test_and_set(&pool->is_busy, __ATOMIC_ACQUIRE))
        ;
#ifdef __RCC_CHECKS_OWNERSHIP__
    rcc_pool_acquire_(pool);
#endif
    if (!link && (link = *from) != 0)
        *from = link->next;
    if (link) {
        void *held = link->object;
        link->object = *object;
        *object = held;
        link->next = *to;
        *to = link;
    }
#ifdef __RCC_CHECKS_OWNERSHIP__
    rcc_pool_release_(pool);
#endif
    __atomic_clear(&pool->is_busy, __ATOMIC_RELEASE);
    return link != 0;
}

RCC_POOL_FUNCTION_ void *rcc_pool_get(struct rcc_pool *pool)
{
    void *object = 0;
    if (!rcc_pool_move_(pool, 0, 0, &object))
        return pool->make();
    pool->reuse(object);
    return object;
}

/* The caller gives up what it owns of the object first. Gives 0 if there is no memory to keep it. */
RCC_POOL_FUNCTION_ int rcc_pool_put(struct rcc_pool *pool, void *object)
{
    struct rcc_pool_link_ *link;
    if (rcc_pool_move_(pool, 1, 0, &object))
        return 1;
    link = (struct rcc_pool_link_ *)calloc(1, sizeof *link);
    return link && rcc_pool_move_(pool, 1, link, &object);
}
#endif

#endif
