/* IEEE 754 arithmetic, and the exact functions of math.h. */
#include <assert.h>
#include <float.h>
#include <math.h>

int main(void) {
  double tenth = 0.1, zero = 0, nan = zero / zero;
  assert(tenth + 0.2 != 0.3 && 0.1f != tenth && 0.1L != tenth && 0x1.8p1 == 3);
  assert((float)16777217 == 16777216 && (int)-2.9 == -2 && 1e400 > DBL_MAX);
  assert(isnan(nan) && !(nan < 1) && isunordered(nan, 1) && isgreater(2.0, tenth));
  assert(isinf(-1 / zero) == -1 && !isfinite(HUGE_VALL) && signbit(-zero));
  assert(fpclassify(DBL_MIN / 2) == FP_SUBNORMAL && isnormal(LDBL_MIN) && !isnormal(zero));
  assert(floor(-tenth) == -1 && ceilf(tenth) == 1 && round(2.5) == 3 && rint(2.5) == 2);
  assert(sqrt(2.25) == 1.5 && fmax(nan, 1) == 1 && fmin(2, 1) == 1 && copysign(2, -zero) == -2);
  double whole;
  assert(modf(-3.25, &whole) == -0.25 && whole == -3 && lround(-2.5) == -3);
  assert(fmod(-7.5, 2) == -1.5 && fmod(1e10, 7) == 4 && isnan(fmod(1, zero)));
  assert(0); // FALSE
}
