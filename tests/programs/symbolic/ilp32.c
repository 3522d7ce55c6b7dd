// verify --data-model ILP32
/* The sizes and alignments of 32-bit x86. */
#include <assert.h>
#include <stdarg.h>
#include <stdint.h>

struct padded { char a; double b; long double c; };

static long long second(int first, ...) {
  va_list arguments;
  va_start(arguments, first);
  va_arg(arguments, long);
  return va_arg(arguments, long long);
}

int main(void) {
  assert(sizeof(struct padded) == 24 && _Alignof(double) == 4 && __alignof__(double) == 8);
  assert(!(-1L < 1u) && sizeof 2147483648 == 8 && SIZE_MAX == UINT32_MAX);
  assert(second(0, 1L, 1LL << 40) == 1LL << 40);
  assert(0); // FALSE
}
