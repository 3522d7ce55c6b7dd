// Whatever arrives, this client never overfills the queue or pops an empty one.
#include "queue.h"

extern int receive(void);

int main(void) {
    struct queue queue = {0};
    for (;;) {
        int item = receive();
        if (item > 0 && !queue_is_full(&queue)) {
            queue_push(&queue, item);
        } else if (queue.length > 0) {
            queue_pop(&queue);
        }
    }
}
