/* No counterexample rests on what a system function would not do. */
#include <assert.h>
#include <error.h>
#include <signal.h>

int __VERIFIER_nondet_int(void);

int main(void) {
  switch (__VERIFIER_nondet_int()) {
    case 0: error(1, 0, "fatal"); assert(0);
    case 1: error(0, 0, "warning"); assert(0); // FALSE
    case 2: raise(SIGKILL); assert(0); // UNKNOWN: `raise`
    case 3: assert(__builtin_sin(1) != 0.8414709848078965); // UNKNOWN: not modelled
  }
}
