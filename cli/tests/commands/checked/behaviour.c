#include "scenario.h"
#include <errno.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <sys/time.h>
#include <sys/wait.h>

int cells[4], at, calls;
static int next(void) { return ++calls; }

SCENARIO(operands_are_evaluated_once) {
    cells[at++] += 2;
    cells[next()] = next() * 0 + 5;
    assert(at == 1 && calls == 2 && cells[0] == 2 && cells[1] + cells[2] == 5);
    assert((cells[3] = next()) == 3 && sizeof cells[at++] == sizeof(int) && at == 1);
}

union pun { float real; unsigned bits; } pun;
struct __attribute__((packed)) tight { char tag; long value; } tight;
struct bits { int low : 3; unsigned high : 5; } bits;
SCENARIO(members_keep_their_meaning) {
    pun.real = 1.0f;
    tight.value = next();
    bits.low = -1;
    assert(pun.bits == 0x3f800000 && tight.value == 1 && bits.low == -1 && (bits.high = next() + 32) == 2);
}

struct __attribute__((packed)) wide { char tag; __int128 value; } wides[2] __attribute__((aligned(16)));
__attribute__((noinline)) void copy_wide(struct wide *to, struct wide *from) { to->value = from->value; }
SCENARIO(packed_members_stay_out_of_alignment) { wides[1].value = 5; copy_wide(wides, wides + 1); assert(wides[0].value == 5); }

int *kept;
static int *same(int *pointer) { return pointer; }
static struct bits made(void) { return bits; }
static int sum(int count, ...) {
    va_list list;
    int total = 0;
    va_start(list, count);
    while (count--)
        total += va_arg(list, int);
    va_end(list);
    return total;
}
SCENARIO(odd_lvalues_compile) {
    __label__ end;
    register int fast = 2;
    static int *still = &cells[1];
    int grid[fast][at + 3], (*row)[at + 3] = grid, all[4] = {[3] = cells[0] + 1};
    kept = same((int[]){7, 8});
    (*row++)[1] = made().low + sum(2, kept[0], kept[1]);
    assert(grid[0][1] == 15 && row == grid + 1 && still == cells + 1 && all[3] == 1 && __builtin_constant_p(sizeof cells));
    goto end;
end:;
}

THREAD(keep_errno) { errno = EDOM; cells[0] = 1; free(malloc(1)); assert(errno == EDOM); return argument; }
SCENARIO(errno_is_kept) { ELSEWHERE(keep_errno, 0); }

static volatile sig_atomic_t ticks;
static void tick(int signal) { ticks += signal != 0; }
SCENARIO(signals_may_interrupt_a_check) {
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    signal(SIGALRM, tick);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 200}, {0, 200}}, 0);
    while (ticks < 200) {
        pthread_mutex_lock(&mutex);
        cells[0]++;
        pthread_mutex_unlock(&mutex);
    }
}

THREAD(linger) { cells[0] = 1; pause(); return argument; }
SCENARIO(a_child_of_fork_starts_afresh) {
    pthread_t thread;
    int status;
    pthread_create(&thread, 0, linger, 0);
    usleep(20000);
    if (fork() == 0)
        exit(cells[0] = 0);
    assert(wait(&status) > 0 && status == 0);
}

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t never = PTHREAD_COND_INITIALIZER;
static void tidy(void *mutex) { cells[0]++; pthread_mutex_unlock(mutex); }
THREAD(wait_for_ever) {
    pthread_mutex_lock(&lock);
    pthread_cleanup_push(tidy, &lock);
    while (!argument)
        pthread_cond_wait(&never, &lock);
    pthread_cleanup_pop(1);
    return argument;
}
SCENARIO(threads_can_be_cancelled) {
    pthread_t thread;
    void *result;
    pthread_create(&thread, 0, wait_for_ever, 0);
    usleep(20000);
    pthread_mutex_lock(&lock);
    cells[0]++;
    pthread_mutex_unlock(&lock);
    pthread_cancel(thread);
    assert(pthread_join(thread, &result) == 0 && result == PTHREAD_CANCELED && cells[0] == 2);
}
