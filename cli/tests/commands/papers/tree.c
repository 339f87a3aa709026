/* At each step one thread builds a tree. All read it, and each moves its own stars, between two barriers. */
#include <pthread.h>
#include <stdlib.h>
#include <sharc.h>

enum { THREADS = 2, STARS = 8, STEPS = 3 };

struct cell { double mass; struct cell /*same*/ *parent; struct cell /*same*/ *halves[2]; };
struct star { double mass, speed; };

static pthread_barrier_t gate;
static struct cell /*group(sky) readonly*/ * /*barrier*/ sky;
static struct star /*barrier*/ * /*barrier*/ moving;

static void build(struct cell /*group(root) private*/ *root, struct star /*private*/ *stars)
{
    for (int half = 0; half < 2; half++) {
        root->halves[half] = calloc(1, sizeof *root);
        root->halves[half]->parent = root;
    }
    for (int i = 0; i < STARS; i++)
        root->halves[i % 2]->mass += stars[i].mass + 1;
}

static void fell(struct cell /*group(root) private*/ *root)
{
    free(root->halves[0]);
    free(root->halves[1]);
    free(root);
}

static void simulate(int id)
{
    struct cell /*group(root) private*/ *root = NULL;
    struct star /*private*/ *stars = NULL;
    if (id == 0)
        stars = calloc(STARS, sizeof *stars);
    for (int step = 0; step < STEPS; step++) {
        if (id == 0) {
            root = calloc(1, sizeof *root);
            build(root, stars);
            sky = root;
            moving = stars;
        }
        pthread_barrier_wait(&gate);
        for (int i = id; i < STARS; i += THREADS)
            moving[i].speed += sky->halves[i % 2]->mass;
        pthread_barrier_wait(&gate);
        if (id == 0) {
            root = sky;
            stars = moving;
            fell(root);
        }
    }
}

static void *assist(void *unused)
{
    simulate(1);
    return unused;
}

int main(void)
{
    pthread_t assistant;
    pthread_barrier_init(&gate, NULL, THREADS);
    pthread_create(&assistant, NULL, assist, NULL);
    simulate(0);
    return pthread_join(assistant, NULL);
}
