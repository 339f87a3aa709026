/* <sys/queue.h>: the lists of BSD, with the member names that programs reach into. A `prev` member points at the
   pointer to its element, and a `last` member at the null that ends the list. */

#define __RCC_EACH(it, first, step) for ((it) = (first); (it); (it) = (step))
#define __RCC_EACH_SAFE(it, first, step, saved) for ((it) = (first); (it) && ((saved) = (step), 1); (it) = (saved))
#define __RCC_LINK(slot, it, next) do { (it)->next = (slot); (slot) = (it); } while (0)
#define __RCC_UNLINK(first, it, next) do { \
    __typeof__(first) *__slot = &(first); \
    while (*__slot != (it)) __slot = &(*__slot)->next; \
    *__slot = (*__slot)->next; \
} while (0)

#define SLIST_HEAD(name, type) struct name { struct type *slh_first; }
#define SLIST_HEAD_INITIALIZER(head) { 0 }
#define SLIST_ENTRY(type) struct { struct type *sle_next; }
#define SLIST_FIRST(head) ((head)->slh_first)
#define SLIST_NEXT(it, link) ((it)->link.sle_next)
#define SLIST_EMPTY(head) (!SLIST_FIRST(head))
#define SLIST_INIT(head) do { SLIST_FIRST(head) = 0; } while (0)
#define SLIST_INSERT_HEAD(head, it, link) __RCC_LINK(SLIST_FIRST(head), it, link.sle_next)
#define SLIST_INSERT_AFTER(old, it, link) __RCC_LINK(SLIST_NEXT(old, link), it, link.sle_next)
#define SLIST_REMOVE_HEAD(head, link) do { SLIST_FIRST(head) = SLIST_NEXT(SLIST_FIRST(head), link); } while (0)
#define SLIST_REMOVE(head, it, type, link) __RCC_UNLINK(SLIST_FIRST(head), it, link.sle_next)
#define SLIST_FOREACH(it, head, link) __RCC_EACH(it, SLIST_FIRST(head), SLIST_NEXT(it, link))
#define SLIST_FOREACH_SAFE(it, head, link, saved) __RCC_EACH_SAFE(it, SLIST_FIRST(head), SLIST_NEXT(it, link), saved)

#define LIST_HEAD(name, type) struct name { struct type *lh_first; }
#define LIST_HEAD_INITIALIZER(head) { 0 }
#define LIST_ENTRY(type) struct { struct type *le_next, **le_prev; }
#define LIST_FIRST(head) ((head)->lh_first)
#define LIST_NEXT(it, link) ((it)->link.le_next)
#define LIST_EMPTY(head) (!LIST_FIRST(head))
#define LIST_INIT(head) do { LIST_FIRST(head) = 0; } while (0)
#define __RCC_LIST_INSERT(slot, it, link) do { \
    __RCC_LINK(slot, it, link.le_next); \
    (it)->link.le_prev = &(slot); \
    if (LIST_NEXT(it, link)) LIST_NEXT(it, link)->link.le_prev = &LIST_NEXT(it, link); \
} while (0)
#define LIST_INSERT_HEAD(head, it, link) __RCC_LIST_INSERT(LIST_FIRST(head), it, link)
#define LIST_INSERT_AFTER(old, it, link) __RCC_LIST_INSERT(LIST_NEXT(old, link), it, link)
#define LIST_INSERT_BEFORE(old, it, link) __RCC_LIST_INSERT(*(old)->link.le_prev, it, link)
#define LIST_REMOVE(it, link) do { \
    *(it)->link.le_prev = LIST_NEXT(it, link); \
    if (LIST_NEXT(it, link)) LIST_NEXT(it, link)->link.le_prev = (it)->link.le_prev; \
} while (0)
#define LIST_FOREACH(it, head, link) __RCC_EACH(it, LIST_FIRST(head), LIST_NEXT(it, link))
#define LIST_FOREACH_SAFE(it, head, link, saved) __RCC_EACH_SAFE(it, LIST_FIRST(head), LIST_NEXT(it, link), saved)

#define STAILQ_HEAD(name, type) struct name { struct type *stqh_first, **stqh_last; }
#define STAILQ_HEAD_INITIALIZER(head) { 0, &(head).stqh_first }
#define STAILQ_ENTRY(type) struct { struct type *stqe_next; }
#define STAILQ_FIRST(head) ((head)->stqh_first)
#define STAILQ_NEXT(it, link) ((it)->link.stqe_next)
#define STAILQ_EMPTY(head) (!STAILQ_FIRST(head))
#define STAILQ_INIT(head) do { STAILQ_FIRST(head) = 0; (head)->stqh_last = &STAILQ_FIRST(head); } while (0)
#define __RCC_STAILQ_INSERT(head, slot, it, link) do { \
    __RCC_LINK(slot, it, link.stqe_next); \
    if (!STAILQ_NEXT(it, link)) (head)->stqh_last = &STAILQ_NEXT(it, link); \
} while (0)
#define STAILQ_INSERT_HEAD(head, it, link) __RCC_STAILQ_INSERT(head, STAILQ_FIRST(head), it, link)
#define STAILQ_INSERT_TAIL(head, it, link) __RCC_STAILQ_INSERT(head, *(head)->stqh_last, it, link)
#define STAILQ_INSERT_AFTER(head, old, it, link) __RCC_STAILQ_INSERT(head, STAILQ_NEXT(old, link), it, link)
#define STAILQ_REMOVE_HEAD(head, link) do { \
    STAILQ_FIRST(head) = STAILQ_NEXT(STAILQ_FIRST(head), link); \
    if (STAILQ_EMPTY(head)) (head)->stqh_last = &STAILQ_FIRST(head); \
} while (0)
#define STAILQ_REMOVE(head, it, type, link) do { \
    struct type **__slot = &STAILQ_FIRST(head); \
    while (*__slot != (it)) __slot = &STAILQ_NEXT(*__slot, link); \
    *__slot = STAILQ_NEXT(*__slot, link); \
    if (!*__slot) (head)->stqh_last = __slot; \
} while (0)
#define STAILQ_CONCAT(head, other) do { \
    if (STAILQ_EMPTY(other)) break; \
    *(head)->stqh_last = STAILQ_FIRST(other); \
    (head)->stqh_last = (other)->stqh_last; \
    STAILQ_INIT(other); \
} while (0)
#define STAILQ_FOREACH(it, head, link) __RCC_EACH(it, STAILQ_FIRST(head), STAILQ_NEXT(it, link))
#define STAILQ_FOREACH_SAFE(it, head, link, saved) __RCC_EACH_SAFE(it, STAILQ_FIRST(head), STAILQ_NEXT(it, link), saved)

#define SIMPLEQ_HEAD STAILQ_HEAD
#define SIMPLEQ_HEAD_INITIALIZER STAILQ_HEAD_INITIALIZER
#define SIMPLEQ_ENTRY STAILQ_ENTRY
#define SIMPLEQ_FIRST STAILQ_FIRST
#define SIMPLEQ_NEXT STAILQ_NEXT
#define SIMPLEQ_EMPTY STAILQ_EMPTY
#define SIMPLEQ_INIT STAILQ_INIT
#define SIMPLEQ_INSERT_HEAD STAILQ_INSERT_HEAD
#define SIMPLEQ_INSERT_TAIL STAILQ_INSERT_TAIL
#define SIMPLEQ_INSERT_AFTER STAILQ_INSERT_AFTER
#define SIMPLEQ_REMOVE_HEAD STAILQ_REMOVE_HEAD
#define SIMPLEQ_REMOVE STAILQ_REMOVE
#define SIMPLEQ_FOREACH STAILQ_FOREACH

#define TAILQ_HEAD(name, type) struct name { struct type *tqh_first, **tqh_last; }
#define TAILQ_HEAD_INITIALIZER(head) { 0, &(head).tqh_first }
#define TAILQ_ENTRY(type) struct { struct type *tqe_next, **tqe_prev; }
#define TAILQ_FIRST(head) ((head)->tqh_first)
#define TAILQ_NEXT(it, link) ((it)->link.tqe_next)
/* The real ones step back through a cast of a link to a head. These reach an element of the same list without it. */
#define TAILQ_LAST(head, name) (*(head)->tqh_last)
#define TAILQ_PREV(it, name, link) (*(it)->link.tqe_prev)
#define TAILQ_EMPTY(head) (!TAILQ_FIRST(head))
#define TAILQ_INIT(head) do { TAILQ_FIRST(head) = 0; (head)->tqh_last = &TAILQ_FIRST(head); } while (0)
#define __RCC_TAILQ_INSERT(head, slot, it, link) do { \
    __RCC_LINK(slot, it, link.tqe_next); \
    (it)->link.tqe_prev = &(slot); \
    if (TAILQ_NEXT(it, link)) TAILQ_NEXT(it, link)->link.tqe_prev = &TAILQ_NEXT(it, link); \
    else (head)->tqh_last = &TAILQ_NEXT(it, link); \
} while (0)
#define TAILQ_INSERT_HEAD(head, it, link) __RCC_TAILQ_INSERT(head, TAILQ_FIRST(head), it, link)
#define TAILQ_INSERT_TAIL(head, it, link) __RCC_TAILQ_INSERT(head, *(head)->tqh_last, it, link)
#define TAILQ_INSERT_AFTER(head, old, it, link) __RCC_TAILQ_INSERT(head, TAILQ_NEXT(old, link), it, link)
#define TAILQ_INSERT_BEFORE(old, it, link) do { \
    __RCC_LINK(*(old)->link.tqe_prev, it, link.tqe_next); \
    (it)->link.tqe_prev = (old)->link.tqe_prev; \
    (old)->link.tqe_prev = &TAILQ_NEXT(it, link); \
} while (0)
#define TAILQ_REMOVE(head, it, link) do { \
    if (TAILQ_NEXT(it, link)) TAILQ_NEXT(it, link)->link.tqe_prev = (it)->link.tqe_prev; \
    else (head)->tqh_last = (it)->link.tqe_prev; \
    *(it)->link.tqe_prev = TAILQ_NEXT(it, link); \
} while (0)
#define TAILQ_CONCAT(head, other, link) do { \
    if (TAILQ_EMPTY(other)) break; \
    TAILQ_FIRST(other)->link.tqe_prev = (head)->tqh_last; \
    *(head)->tqh_last = TAILQ_FIRST(other); \
    (head)->tqh_last = (other)->tqh_last; \
    TAILQ_INIT(other); \
} while (0)
#define TAILQ_FOREACH(it, head, link) __RCC_EACH(it, TAILQ_FIRST(head), TAILQ_NEXT(it, link))
#define TAILQ_FOREACH_SAFE(it, head, link, saved) __RCC_EACH_SAFE(it, TAILQ_FIRST(head), TAILQ_NEXT(it, link), saved)
#define TAILQ_FOREACH_REVERSE(it, head, name, link) __RCC_EACH(it, TAILQ_LAST(head, name), TAILQ_PREV(it, name, link))
