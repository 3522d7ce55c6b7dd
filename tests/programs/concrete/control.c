/* Jumps into and out of scopes, and the attributes that add calls. */
#include <assert.h>
#include <stdlib.h>

static int order;

static void note(int *digit) { order = order * 10 + *digit; }
#define NOTED __attribute__((cleanup(note)))

__attribute__((constructor(200))) static void later(void) { order = order * 10 + 2; }
__attribute__((constructor(101))) static void sooner(void) { order = order * 10 + 1; }

static int returns_first(void) {
  int a NOTED = 1;
  for (int i = 2;; i++) {
    int b NOTED = i;
    if (i == 2) continue;
    int c NOTED = 4;
    goto out;
  }
out:
  return order;
}

static int classify(long n) {
  int steps = 0;
  switch (n) {
    default: steps++;
      __attribute__((fallthrough));
    case -2 ... 2:
      while (steps < 10) {
        steps += 4;
        case 1L << 32: steps++;
      }
  }
  return steps;
}

static void handler(void) { order = 7; }

__attribute__((destructor)) static void last(void) {
  assert(order == 7);
  assert(0); // FALSE
}

int main(void) {
  assert(order == 12);
  order = 0;
  assert(returns_first() == 243 && order == 2431);
  assert(classify(0) == 10 && classify(9) == 11 && classify(1L << 32) == 11);
  static void *const steps[] = {&&one, &&two};
  int visits = 0;
one:
  goto *steps[++visits > 2];
two:
  int after = visits;
  assert(after == 3);
  atexit(handler);
  exit(0);
}
