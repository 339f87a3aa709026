#include "scenario.h"
#include <semaphore.h>
#include <stdio.h>

enum { LIVE = 2000, SHORT_LIVED = 100000 };
static pthread_barrier_t barrier;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static char marks[LIVE];
static long total;
static sem_t done;

static pthread_t start(void *(*routine)(void *), long argument) {
    pthread_attr_t small;
    pthread_t thread;
    pthread_attr_init(&small);
    pthread_attr_setstacksize(&small, 1 << 16);
    assert(pthread_create(&thread, &small, routine, (void *)argument) == 0);
    return thread;
}

static void add(int amount) {
    pthread_mutex_lock(&lock);
    total += amount;
    pthread_mutex_unlock(&lock);
}

THREAD(mark) {
    marks[(long)argument] = 1;
    pthread_barrier_wait(&barrier);
    add(marks[((long)argument + 1) % LIVE]);
    return 0;
}

SCENARIO(all_alive_at_once) {
    static pthread_t threads[LIVE];
    pthread_barrier_init(&barrier, 0, LIVE);
    for (long i = 0; i < LIVE; i++)
        threads[i] = start(mark, i);
    for (long i = 0; i < LIVE; i++)
        pthread_join(threads[i], 0);
    assert(total == LIVE);
}

THREAD(mark_only) { marks[(long)argument] = 1; pthread_barrier_wait(&barrier); return 0; }

VIOLATION(two_of_many_clash, "marks[(long)argument]") {
    pthread_barrier_init(&barrier, 0, 302);
    for (long i = 0; i <= 300; i++)
        start(mark_only, i < 300 ? i : 130);
    pthread_barrier_wait(&barrier);
}

static long resident_pages(void) {
    long pages = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    assert(fscanf(file, "%*s %ld", &pages) == 1 && fclose(file) == 0);
    return pages;
}

THREAD(brief) {
    int local = 1, *volatile pointer = &local;
    add(*pointer);
    sem_post(&done);
    return argument;
}

SCENARIO(one_after_another) {
    long early = 0;
    sem_init(&done, 0, 0);
    for (long i = 0; i < SHORT_LIVED; i++) {
        pthread_t thread = start(brief, 0);
        i % 2 ? pthread_join(thread, 0) : pthread_detach(thread);
        sem_wait(&done);
        if (i == SHORT_LIVED / 10)
            early = resident_pages();
    }
    assert(total == SHORT_LIVED && resident_pages() < early + 1024);
}
