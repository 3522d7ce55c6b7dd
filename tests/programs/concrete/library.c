/* The models of less common functions. */
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <tgmath.h>
#include <wchar.h>

static int calls;
static void count(void) { calls++; }

int main(void) {
  char text[8];
  assert(stpncpy(text, "ab", 4) == text + 2 && strchrnul(text, 'z') == text + 2);
  assert(memccpy(text, "xyz", 'y', 3) == text + 2 && memmem(text, 3, "y", 1) == index(text, 'y'));
  assert(wcslen(L"abc") == 3 && wcscmp(L"a", L"b") < 0 && strtoimax("-12", 0, 10) == -12);
  assert(div(-7, 2).quot == -3 && ldiv(-7, 2).rem == -1);
  assert(__builtin_clrsb(-16) == 27 && __builtin_clrsb(0) == 31 && __builtin_clrsbll(1) == 62);

  int exponent;
  volatile double zero = 0;
  assert(frexp(24.0, &exponent) == 0.75 && exponent == 5 && ldexp(3, -1075) == 0x1p-1073);
  assert(sqrt(4.0f) == 2 && sizeof fabs(1.0f) == 4 && sizeof fmin(1.0f, 1) == 8);
  errno = 0;
  assert(isnan(fmod(1, zero)) && errno == EDOM);

  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, count);
  pthread_once(&once, count);
  assert(calls == 1);
  assert(0); // FALSE
}
