#ifndef QUEUE_H
#define QUEUE_H

#ifndef CAPACITY
#define CAPACITY 4
#endif

struct queue {
    int items[CAPACITY];
    unsigned first, length;
};

int queue_is_full(const struct queue *queue);
void queue_push(struct queue *queue, int item);
int queue_pop(struct queue *queue);

#endif
