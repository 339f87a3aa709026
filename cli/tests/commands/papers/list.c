/* One thread builds a list, and then shares all of it under a lock. */
#include <pthread.h>
#include <stdlib.h>
#include <sharc.h>

struct order { int weight; struct order /*same*/ *next; };

static pthread_mutex_t desk = PTHREAD_MUTEX_INITIALIZER;
static struct order /*group(orders) locked(desk)*/ * /*locked(desk)*/ orders;

static void take_orders(void)
{
    struct order /*group(first) private*/ *first = NULL;
    struct order /*group(first)*/ *last = NULL;
    for (int weight = 1; weight <= 5; weight++) {
        struct order /*group(first)*/ *order = malloc(sizeof *order);
        order->weight = weight;
        order->next = NULL;
        if (first == NULL) {
            first = order;
            last = first;
        } else {
            last->next = order;
            last = order;
        }
    }
    pthread_mutex_lock(&desk);
    orders = first;
    pthread_mutex_unlock(&desk);
}

static void *pack(void *unused)
{
    pthread_mutex_lock(&desk);
    if (orders)
        orders->next->weight++;
    pthread_mutex_unlock(&desk);
    return unused;
}

int main(void)
{
    pthread_t packer;
    pthread_create(&packer, NULL, pack, NULL);
    take_orders();
    return pthread_join(packer, NULL);
}
