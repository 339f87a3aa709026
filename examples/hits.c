#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

static int hits;

static void *count(void *unused) {
    hits++;
    return unused;
}

int main(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, count, NULL);
    usleep(10000);
    hits++;
    pthread_join(thread, NULL);
    printf("%d hits\n", hits);
    return 0;
}
