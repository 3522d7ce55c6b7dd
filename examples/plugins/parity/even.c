/* Neither single values nor ranges can prove this: `total` takes 2^31 values, all of them even. */
#include <assert.h>

extern unsigned __VERIFIER_nondet_uint(void);

int main(void) {
  unsigned total = 0;
  while (__VERIFIER_nondet_uint()) total += 2 * __VERIFIER_nondet_uint();
  assert(total % 2 == 0);
  return 0;
}
