// The assertion can't be reached, for two reasons: `failed` is 0, and `i` is ROUNDS.
// Learning the first takes a few states. Learning the second unrolls the loop.
#include <assert.h>

#ifndef ROUNDS
#define ROUNDS 100000
#endif

extern void work(int round);

int main(void) {
    int failed = 0;
    int i = 0;
    while (i < ROUNDS) {
        work(i++);
    }
    if (failed) {
        assert(i == ROUNDS);
    }
    return 0;
}
