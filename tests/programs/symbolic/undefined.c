/* What is assumed about undefined behaviour. */
#include <assert.h>

int __VERIFIER_nondet_int(void);

int main(void) {
  int divisor = __VERIFIER_nondet_int(), large = __VERIFIER_nondet_int(), unset;
  int quotient = 1 / divisor;
  assert(divisor != 0);
  if (large > 0) assert(large + 1 > 0); // FALSE
  assert(unset != 7); // FALSE
  return quotient;
}
