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
  if (!__builtin_isfinite(x) || y != y || y == 0) return __builtin_nan("");
  double rest = fabs(x), unit = fabs(y), multiple = unit;
  if (rest < unit) return x;
  while (multiple * 2 <= rest) multiple *= 2;
  for (; multiple >= unit; multiple /= 2)
    if (rest >= multiple) rest -= multiple;
  return copysign(rest, x);
}

float fmodf(float x, float y) { return fmod(x, y); }
