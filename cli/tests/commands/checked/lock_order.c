#include "scenario.h"

static pthread_mutex_t locks[4] = {PTHREAD_MUTEX_INITIALIZER};

static void nest(int outer, int inner, int (*take)(pthread_mutex_t *)) {
    pthread_mutex_lock(&locks[outer]);
    take(&locks[inner]);
    pthread_mutex_unlock(&locks[inner]);
    pthread_mutex_unlock(&locks[outer]);
}

THREAD(up) { nest(0, 1, pthread_mutex_lock); return argument; }
THREAD(down) { nest(1, 0, pthread_mutex_lock); return argument; }
SCENARIO(one_order) { TOGETHER(up, up, 0); }
VIOLATION(two_orders, "2 locks are taken in a cycle") { TOGETHER(up, down, 0); }

THREAD(try_down) { nest(1, 0, pthread_mutex_trylock); return argument; }
SCENARIO(a_try_does_not_wait) { TOGETHER(up, try_down, 0); }

THREAD(both) { return down(up(argument)); }
SCENARIO(one_thread_cannot_meet_itself) { ELSEWHERE(both, 0); }

THREAD(gated) { pthread_mutex_lock(&locks[3]); both(0); pthread_mutex_unlock(&locks[3]); return argument; }
SCENARIO(a_gate_covers_both) { TOGETHER(gated, gated, 0); }

THREAD(round_about) { nest(1, 2, pthread_mutex_lock); nest(2, 0, pthread_mutex_lock); return argument; }
VIOLATION(three_locks, "3 locks") { TOGETHER(up, round_about, 0); }

SCENARIO(a_new_lock_has_no_past) { ELSEWHERE(up, 0); pthread_mutex_destroy(locks); pthread_mutex_init(locks, 0); ELSEWHERE(down, 0); }
