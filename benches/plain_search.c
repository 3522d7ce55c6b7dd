// A plain breadth-first search over a RERS problem of 2016 or later, compiled together with it.
// The benchmark makes the problem's arrays constant and renames its `.data` section to `state`.
#include <assert.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static jmp_buf on_error;

#define printf(...) ((void)0)
#define fprintf(...) ((void)0)
#define fflush(stream) ((void)0)
#define report_error(number) _longjmp(on_error, 1)
#define main problem_main
#include PROBLEM
#undef main
#undef printf

extern char __start_state[], __stop_state[];

static size_t width, stored, slots;
static char *states;
static uint32_t *table;

static void add_current_state(void) {
    uint64_t hash = 0;
    for (size_t at = 0; at + 4 <= width; at += 4) {
        uint32_t word;
        memcpy(&word, __start_state + at, 4);
        hash = (hash + word) * 0x9e3779b97f4a7c15;
    }
    size_t slot = (hash >> 32) & (slots - 1);
    for (; table[slot] != 0; slot = (slot + 1) & (slots - 1)) {
        if (memcmp(states + (table[slot] - 1) * width, __start_state, width) == 0) return;
    }
    memcpy(states + stored * width, __start_state, width);
    table[slot] = ++stored;
}

static void step(size_t state, int input) {
    memcpy(__start_state, states + state * width, width);
    if (_setjmp(on_error) != 0) return;
    calculate_output(input);
    // An input that no rule takes leaves the state as it is.
    if (cf == 0) add_current_state();
}

// Expands the given number of states, and prints the steps taken and the seconds of CPU time.
int main(int count, char **arguments) {
    if (count != 2) return 2;
    size_t most = strtoul(arguments[1], NULL, 10), letters = sizeof inputs / sizeof *inputs;
    width = __stop_state - __start_state;
    for (slots = 1; slots < 2 * (most * letters + 1);) slots *= 2;
    states = malloc((most * letters + 1) * width);
    table = calloc(slots, sizeof *table);
    if (states == NULL || table == NULL) return 1;

    clock_t start = clock();
    add_current_state();
    size_t next = 0;
    for (; next < stored && next < most; next++) {
        for (size_t letter = 0; letter < letters; letter++) step(next, inputs[letter]);
    }
    printf("%zu %f\n", next * letters, (double)(clock() - start) / CLOCKS_PER_SEC);
    return 0;
}
