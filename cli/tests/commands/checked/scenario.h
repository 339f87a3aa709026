#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct { const char *name; void (*run)(void); } scenarios[128];
static int scenario_count;

#define SCENARIO(it) \
    static void it(void); \
    __attribute__((constructor)) static void add_##it(void) \
    { \
        scenarios[scenario_count].name = #it; \
        scenarios[scenario_count++].run = it; \
    } \
    static void it(void)
#define VIOLATION(it, words) SCENARIO(it)

#define THREAD(name) static void *name(void *argument)

/* Sleeping orders nothing, but keeps the two from running at the same instant. */
#define TOGETHER(first, second, argument) \
    do { \
        pthread_t threads[2]; \
        pthread_create(&threads[0], 0, first, argument); \
        usleep(20000); \
        pthread_create(&threads[1], 0, second, argument); \
        pthread_join(threads[0], 0); \
        pthread_join(threads[1], 0); \
    } while (0)

#define ELSEWHERE(routine, argument) \
    do { \
        pthread_t thread; \
        pthread_create(&thread, 0, routine, argument); \
        pthread_join(thread, 0); \
    } while (0)

int main(int count, char **arguments)
{
    for (int i = 0; i < scenario_count; i++)
        if (strcmp(scenarios[i].name, arguments[count - 1]) == 0)
            return scenarios[i].run(), 0;
    return 3;
}
