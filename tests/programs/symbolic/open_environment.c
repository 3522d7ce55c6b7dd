/* Undefined functions write what they reach, and allocation may fail. */
#include <assert.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);
extern int outside;
void touch(int *cell);
int ask(void);
_Noreturn void die(void);

int main(void) {
  int handed = 1, kept = 1, before = outside;
  touch(&handed);
  assert(kept == 1);
  switch (__VERIFIER_nondet_int()) {
    case 0: assert(handed == 1); break; // FALSE
    case 1: assert(outside == before); break; // FALSE
    case 2: assert(ask() != 42); break; // FALSE
    case 3: assert(malloc(1)); break; // FALSE
    case 4: die(); assert(0);
  }
}
