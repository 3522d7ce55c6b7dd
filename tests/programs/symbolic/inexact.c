/* No counterexample rests on a result that is not modelled. */
#include <assert.h>
#include <math.h>

int main(void) {
  int untouched = 1;
  double zero = sin(0);
  assert(untouched == 1);
  assert(zero == 0); // UNKNOWN: not modelled
}
