#include "scenario.h"
#include <rcc.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <time.h>

static int data, copy, other_copy;
THREAD(write_data) { data = 1; return argument; }
THREAD(read_data) { return data ? argument : 0; }
VIOLATION(two_writes, "writes `data`") { TOGETHER(write_data, write_data, 0); }
VIOLATION(write_then_read, "reads `data`") { TOGETHER(write_data, read_data, 0); }
VIOLATION(read_then_write, "read `data`") { TOGETHER(read_data, write_data, 0); }
SCENARIO(two_reads) { TOGETHER(read_data, read_data, 0); }
SCENARIO(joins) { ELSEWHERE(write_data, 0); data++; ELSEWHERE(write_data, 0); }

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int take(void) { return pthread_mutex_lock(&mutex); }
THREAD(locked_by_its_value) { data = take(); pthread_mutex_unlock(&mutex); return argument; }
SCENARIO(mutexes) { TOGETHER(locked_by_its_value, locked_by_its_value, 0); }

static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
THREAD(waiter) { take(); while (!copy) pthread_cond_wait(&changed, &mutex); pthread_mutex_unlock(&mutex); data++; return argument; }
THREAD(waker) { data++; take(); copy = 1; pthread_cond_signal(&changed); pthread_mutex_unlock(&mutex); return argument; }
SCENARIO(conditions) { TOGETHER(waiter, waker, 0); }

static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
THREAD(write_as_reader) { pthread_rwlock_rdlock(&rwlock); data++; pthread_rwlock_unlock(&rwlock); return argument; }
THREAD(write_as_writer) { pthread_rwlock_wrlock(&rwlock); data++; pthread_rwlock_unlock(&rwlock); return argument; }
SCENARIO(reader_and_writer) { TOGETHER(write_as_reader, write_as_writer, 0); }
VIOLATION(two_readers_write, "data-race") { TOGETHER(write_as_reader, write_as_reader, 0); }

THREAD(hold_stream) { flockfile(stdout); data++; funlockfile(stdout); return argument; }
SCENARIO(stream_locks) { TOGETHER(hold_stream, hold_stream, 0); }

static sem_t posted;
THREAD(post) { data++; sem_post(&posted); return argument; }
THREAD(await) { sem_wait(&posted); data++; return argument; }
SCENARIO(semaphores) { sem_init(&posted, 0, 0); TOGETHER(await, post, 0); }

static pthread_barrier_t barrier;
THREAD(before) { data++; pthread_barrier_wait(&barrier); return argument; }
THREAD(after) { pthread_barrier_wait(&barrier); data++; return argument; }
SCENARIO(barriers) { pthread_barrier_init(&barrier, 0, 2); TOGETHER(before, after, 0); }
VIOLATION(one_phase, "data-race") { pthread_barrier_init(&barrier, 0, 2); TOGETHER(before, before, 0); }

static pthread_once_t once = PTHREAD_ONCE_INIT;
static void set_up(void) { data = 1; }
THREAD(use_once) { pthread_once(&once, set_up); return read_data(argument); }
SCENARIO(onces) { TOGETHER(use_once, use_once, 0); }

static atomic_int flag;
static int plain_flag;
THREAD(publish) { data = 1; flag = data; return argument; }
THREAD(consume) { while (!flag) {} data++; return argument; }
SCENARIO(atomics) { TOGETHER(consume, publish, 0); }
THREAD(publish_builtin) { data = 1; __atomic_store_n(&plain_flag, data, __ATOMIC_RELEASE); return argument; }
THREAD(consume_builtin) { while (!__sync_fetch_and_add(&plain_flag, 0)) {} data++; return argument; }
SCENARIO(atomic_builtins) { TOGETHER(consume_builtin, publish_builtin, 0); }
THREAD(publish_relaxed) { data = 1; atomic_store_explicit(&flag, 1, memory_order_relaxed); return argument; }
VIOLATION(relaxed, "`data`") { TOGETHER(consume, publish_relaxed, 0); }

THREAD(store_plainly) { plain_flag = 1; return argument; }
VIOLATION(atomic_and_plain, "`plain_flag`") { TOGETHER(store_plainly, publish_builtin, 0); }

THREAD(use_own_mutex) {
    pthread_mutex_init(&mutex, 0);
    take(), data++, pthread_mutex_unlock(&mutex);
    return argument;
}
VIOLATION(a_new_mutex_has_no_past, "`data`") { TOGETHER(use_own_mutex, use_own_mutex, 0); }
THREAD(use_mutex) { pthread_mutex_lock(argument); pthread_mutex_unlock(argument); return 0; }
THREAD(free_mutex) { free(argument); return 0; }
VIOLATION(a_mutex_is_freed_in_use, "free(argument)") { void *lock = calloc(1, sizeof mutex); TOGETHER(use_mutex, free_mutex, lock); }

static pthread_t first_thread;
THREAD(outlive) { pthread_join(first_thread, 0); data++; exit(0); return argument; }
SCENARIO(the_main_thread_is_joined) { pthread_t it; first_thread = pthread_self(); pthread_create(&it, 0, outlive, 0); data++; pthread_exit(0); }

static void race(void) { TOGETHER(write_data, write_data, 0); }
static int races_at_the_end;
__attribute__((destructor)) static void at_the_end(void) { if (races_at_the_end) race(); }
VIOLATION(in_a_destructor, "`data`") { races_at_the_end = 1; }
VIOLATION(before_quick_exit, "`data`") { race(); quick_exit(0); }

static struct { char a, b; unsigned c : 1, d : 1, : 0, e : 1; } small;
THREAD(write_a) { small.a = 1; small.c = 1; return argument; }
THREAD(write_b) { small.b = 1; small.e = 1; return argument; }
THREAD(write_d) { (&small)->d = 1; return argument; }
SCENARIO(neighbouring_bytes) { TOGETHER(write_a, write_b, 0); }
VIOLATION(neighbouring_bits, "small.c") { TOGETHER(write_a, write_d, 0); }

THREAD(write_both) { small.a = 1; small.b = 1; return argument; }
THREAD(read_a) { return small.a ? argument : 0; }
VIOLATION(the_right_neighbour_is_named, "wrote `small.a`") { TOGETHER(write_both, read_a, 0); }

static char bytes[100];
THREAD(fill_front) { for (int i = 0; i < 51; i++) bytes[i] = 1; return argument; }
THREAD(fill_back) { for (int i = 51; i <= 99; i++) bytes[i] = 2; return argument; }
THREAD(fill_more) { for (int i = 0; i < 50; i++) bytes[50 + i] = 2; return argument; }
THREAD(copy_in) { memcpy(bytes + 50, "ab", 2); return argument; }
THREAD(print_in) { snprintf(bytes + 50, 9, "%d", 1); return argument; }
SCENARIO(adjacent_loops) { TOGETHER(fill_front, fill_back, 0); }
VIOLATION(overlapping_loops, "bytes[50 + i]") { TOGETHER(fill_front, fill_more, 0); }
VIOLATION(copies, "bytes + 50") { TOGETHER(fill_front, copy_in, 0); }
VIOLATION(prints, "bytes + 50") { TOGETHER(fill_front, print_in, 0); }

THREAD(print_out) { char line[200]; snprintf(line, sizeof line, "%d %s", 1, bytes); return argument; }
THREAD(print_start) { char line[200]; snprintf(line, sizeof line, "%.*s", 50, bytes); return argument; }
THREAD(print_time) { strftime(bytes + 50, 9, "%Y", &(struct tm){0}); return argument; }
VIOLATION(a_string_is_printed, "bytes + 50") { fill_front(0); TOGETHER(copy_in, print_out, 0); }
SCENARIO(only_its_start_is_printed) { fill_front(0); TOGETHER(copy_in, print_start, 0); }
VIOLATION(a_time_is_printed, "bytes + 50") { TOGETHER(fill_front, print_time, 0); }

THREAD(split) { char text[] = "a b"; strtok(text, " "); return argument; }
VIOLATION(hidden_state, "strtok") { TOGETHER(split, split, 0); }

THREAD(use_block) { *(int *)argument = 1; return 0; }
THREAD(free_block) { free(argument); return 0; }
VIOLATION(frees, "free(argument)") { int *block = malloc(4); TOGETHER(use_block, free_block, block); }
THREAD(recycle) { RCC_ALLOCATED(&other_copy, sizeof other_copy); other_copy = 1; RCC_FREED(&other_copy, sizeof other_copy); return argument; }
SCENARIO(custom_allocators) { TOGETHER(recycle, recycle, 0); }
