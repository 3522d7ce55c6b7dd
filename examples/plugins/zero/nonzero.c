/* Single values can't prove this: all that is known about `handle` is that it is not zero. */
#include <assert.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
  int handle = 1;
  while (__VERIFIER_nondet_int()) {
    int fresh = __VERIFIER_nondet_int();
    if (fresh != 0) handle = fresh;
  }
  assert(handle != 0);
  return 0;
}
