// A device is locked while requests are served. One path through `serve` forgets to unlock it.
#include <assert.h>

extern int next_request(void);
extern int transfer(int request);

enum { QUIT, READ, WRITE };

static int locked;

static void lock(void) {
    assert(!locked);
    locked = 1;
}

static void unlock(void) {
    assert(locked);
    locked = 0;
}

static int serve(int request) {
    lock();
    int status = transfer(request);
    if (request == WRITE && status < 0) {
        return status;
    }
    unlock();
    return 0;
}

int main(void) {
    int failures = 0;
    for (int request; (request = next_request()) != QUIT;) {
        if (serve(request) < 0 && ++failures == 3) {
            return 1;
        }
    }
    return 0;
}
