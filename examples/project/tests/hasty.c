// This client pushes two items where it has checked the room for one.
#include "queue.h"

extern int receive(void);

int main(void) {
    struct queue queue = {0};
    while (!queue_is_full(&queue)) {
        int item = receive();
        queue_push(&queue, item);
        if (item < 0) {
            queue_push(&queue, 0);
        }
    }
    return 0;
}
