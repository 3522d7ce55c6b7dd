double trunc(double x);
double round(double x);
double rint(double x);
double fabs(double x);
double copysign(double magnitude, double sign);

long lround(double x) { return round(x); }
long lroundf(float x) { return round(x); }
long long llround(double x) { return round(x); }
long long llroundf(float x) { return round(x); }
long lrint(double x) { return rint(x); }
long lrintf(float x) { return rint(x); }
long long llrint(double x) { return rint(x); }
long long llrintf(float x) { return rint(x); }

double fdim(double a, double b) { return a <= b ? 0 : a - b; }
float fdimf(float a, float b) { return a <= b ? 0 : a - b; }

double modf(double x, double *whole) {
  *whole = trunc(x);
  return copysign(__builtin_isinf(x) ? 0 : x - *whole, x);
}

float modff(float x, float *whole) {
  double wide, fraction = modf(x, &wide);
  *whole = wide;
  return fraction;
}

/* Each subtraction is exact, since it takes away at least half. */
double fmod(double x, double y) {
  if (!__builtin_isfinite(x) || y != y || y == 0) {
    if (x == x && y == y) __errno_value = EDOM;
    return __builtin_nan("");
  }
  double rest = fabs(x), unit = fabs(y), multiple = unit;
  if (rest < unit) return x;
  while (multiple * 2 <= rest) multiple *= 2;
  for (; multiple >= unit; multiple /= 2)
    if (rest >= multiple) rest -= multiple;
  return copysign(rest, x);
}

float fmodf(float x, float y) { return fmod(x, y); }

/* With the range of `long double` each product is exact, so the result is rounded once. */
static long double __scaled(double x, int exponent) {
  long double result = x, factor = exponent < 0 ? 0.5 : 2;
  int left = exponent < -2200 || exponent > 2200 ? 2200 : exponent < 0 ? -exponent : exponent;
  for (; left; left /= 2, factor *= factor)
    if (left % 2) result *= factor;
  return result;
}

static double __checked_range(double x, double result) {
  if (__builtin_isfinite(x) && x != 0 && (result == 0 || __builtin_isinf(result)))
    __errno_value = ERANGE;
  return result;
}

double ldexp(double x, int exponent) { return __checked_range(x, (double)__scaled(x, exponent)); }
float ldexpf(float x, int exponent) { return __checked_range(x, (float)__scaled(x, exponent)); }
double scalbn() __attribute__((alias("ldexp")));
float scalbnf() __attribute__((alias("ldexpf")));

double frexp(double x, int *exponent) {
  *exponent = 0;
  if (x == 0 || !__builtin_isfinite(x)) return x;
  for (; fabs(x) >= 1; x /= 2) ++*exponent;
  for (; fabs(x) < 0.5; x *= 2) --*exponent;
  return x;
}

float frexpf(float x, int *exponent) { return frexp(x, exponent); }
