#include "scenario.h"
#include <sharc.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static int dynamic turns;
THREAD(take_turn) { pthread_mutex_lock(&mutex); turns++; pthread_mutex_unlock(&mutex); usleep(200000); return argument; }
THREAD(look) { return turns ? argument : 0; }
SCENARIO(dynamic_has_readers) { TOGETHER(look, look, 0); }
SCENARIO(dynamic_has_one_thread_at_a_time) { ELSEWHERE(take_turn, 0); ELSEWHERE(take_turn, 0); }
VIOLATION(a_lock_does_not_excuse_dynamic, "dynamic-conflict") { TOGETHER(take_turn, take_turn, 0); }

static int racy estimate;
THREAD(guess) { estimate++; return argument; }
SCENARIO(racy_is_not_checked) { TOGETHER(guess, guess, 0); }

struct account { pthread_mutex_t lock; int locked(lock) balance; };
static struct account accounts[2] = {{PTHREAD_MUTEX_INITIALIZER, 0}, {PTHREAD_MUTEX_INITIALIZER, 0}};
static void pay(struct account *held, struct account *paid) {
    pthread_mutex_lock(&held->lock);
    paid->balance++;
    pthread_mutex_unlock(&held->lock);
}
THREAD(pay_first) { pay(&accounts[argument != 0], &accounts[0]); return 0; }
SCENARIO(the_lock_is_held) { ELSEWHERE(pay_first, 0); }
VIOLATION(another_lock_is_held, "without `paid->lock`") { ELSEWHERE(pay_first, &mutex); }

static pthread_mutex_t stripes[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
static int locked(stripes) tallies[4];
static void tally(int stripe, int at) { pthread_mutex_lock(&stripes[stripe]); tallies[at]++; pthread_mutex_unlock(&stripes[stripe]); }
THREAD(tally_all) { for (int i = 0; i < 4; i++) tally(i % 2, i); return argument; }
THREAD(tally_wrongly) { tally(0, 3); return argument; }
THREAD(tally_bare) { tallies[1]++; return argument; }
SCENARIO(each_keeps_to_its_stripe) { TOGETHER(tally_all, tally_all, 0); }
VIOLATION(another_stripe, "another lock than before") { TOGETHER(tally_all, tally_wrongly, 0); }
VIOLATION(no_stripe, "without any of `stripes`") { ELSEWHERE(tally_bare, 0); }

static pthread_barrier_t phase;
static int barrier cell;
THREAD(early) { pthread_mutex_lock(&mutex); cell++; pthread_mutex_unlock(&mutex); pthread_barrier_wait(&phase); return argument; }
THREAD(late) { pthread_barrier_wait(&phase); cell++; return argument; }
SCENARIO(phases_differ) { pthread_barrier_init(&phase, 0, 2); TOGETHER(early, late, 0); }
VIOLATION(phases_agree, "barrier-conflict") { pthread_barrier_init(&phase, 0, 2); TOGETHER(early, early, 0); }

struct holder { int private *spare; };
static void cast_away(int keeps_spare) {
    struct holder private *holder = malloc(sizeof *holder);
    int private *own = malloc(sizeof *own);
    holder->spare = own;
    if (!keeps_spare)
        holder->spare = 0;
    int dynamic *given = SCAST(int dynamic *, own);
    assert(given && !own);
}
SCENARIO(the_only_reference) { cast_away(0); }
VIOLATION(a_second_reference, "wrote `holder->spare`") { cast_away(1); }

static void cast_after_copies(int kept) {
    struct holder private *many = calloc(9, sizeof *many), private *copies = malloc(9 * sizeof *copies);
    int private *own = malloc(sizeof *own);
    for (int i = 0; i < 9; i++)
        many[i].spare = own;
    memcpy(copies, many, 9 * sizeof *many);
    free(many);
    copies = realloc(copies, 1 << 16);
    for (int i = kept; i < 9; i++)
        copies[i].spare = 0;
    assert(SCAST(int dynamic *, own));
}
SCENARIO(every_copy_is_gone) { cast_after_copies(0); }
VIOLATION(the_first_of_many_copies_is_left, "second-reference") { cast_after_copies(1); }

static struct holder private *keeper;
static int private *make(int keeps) { int private *it = malloc(sizeof *it); keeper = malloc(sizeof *keeper); keeper->spare = keeps ? it : 0; return it; }
SCENARIO(a_result_is_cast) { assert(RCC_RCAST(int dynamic *, make(0))); }
VIOLATION(a_result_is_kept, "second-reference") { assert(RCC_RCAST(int dynamic *, make(1))); }

struct link { struct link same *next; };
static struct link private *new_link(void) { return calloc(1, sizeof(struct link)); }
SCENARIO(a_ring_moves_as_one) {
    struct link group(first) private *first = new_link();
    first->next = calloc(1, sizeof(struct link));
    first->next->next = first;
    struct link group(moved) readonly *moved = GCAST(struct link group(moved) readonly *, first);
    assert(moved->next->next == moved);
}
VIOLATION(one_link_cannot_move_alone, "broken-group") {
    struct link group(first) private *first = new_link();
    first->next = calloc(1, sizeof(struct link));
    assert(SCAST(struct link readonly *, first));
}

struct list { struct link group(head) private *head; struct link group(head) private *tail; };
static void move_list(int keeps_tail) {
    struct list private *list = calloc(1, sizeof *list);
    list->head = new_link();
    list->head->next = calloc(1, sizeof(struct link));
    list->tail = list->head->next;
    if (!keeps_tail)
        list->tail = 0;
    struct link group(moved) readonly *moved = GCAST(struct link group(moved) readonly *, list->head);
    assert(moved);
}
SCENARIO(nothing_else_points_into_the_group) { move_list(0); }
VIOLATION(a_pointer_into_the_group_is_left, "wrote `list->tail`") { move_list(1); }

static void follow(int changes_leader) {
    struct link group(first) private *first = new_link();
    struct link group(second) private *second = first;
    struct link group(second) private *member;
    if (changes_leader)
        second = new_link();
    member = first;
    assert(member);
}
SCENARIO(leaders_agree) { follow(0); }
VIOLATION(leaders_differ, "lead different groups") { follow(1); }

static void replace_leader(int keeps_member) {
    struct link group(first) private *first = new_link();
    struct link group(first) private *member = keeps_member ? first : 0;
    first = new_link();
    assert(!member || !member->next);
}
SCENARIO(a_leader_has_no_dependents) { replace_leader(0); }
VIOLATION(a_leader_has_a_dependent, "while `member` is in its group") { replace_leader(1); }
