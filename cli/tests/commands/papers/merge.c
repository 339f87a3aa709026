/* One list joins another, and so takes its leader. */
#include <stdlib.h>
#include <sharc.h>

struct wagon { int load; struct wagon /*same*/ *next; };

int main(void)
{
    struct wagon /*group(front) private*/ *front = calloc(1, sizeof *front);
    struct wagon /*group(rear) private*/ *rear = calloc(1, sizeof *rear);
    rear->next = calloc(1, sizeof *rear);
    rear->next->load = 7;
    front->next = rear;
    return front->next->next->load - 7;
}
