#include "queue.h"

#include <assert.h>

int queue_is_full(const struct queue *queue) {
    return queue->length == CAPACITY;
}

void queue_push(struct queue *queue, int item) {
    assert(queue->length < CAPACITY);
    queue->items[(queue->first + queue->length++) % CAPACITY] = item;
}

int queue_pop(struct queue *queue) {
    assert(queue->length > 0);
    int item = queue->items[queue->first];
    queue->first = (queue->first + 1) % CAPACITY;
    queue->length--;
    return item;
}
