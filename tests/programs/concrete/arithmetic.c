/* Promotions, conversions and the types of constants. */
#include <assert.h>
#include <limits.h>
#include <stdint.h>

#define IS(value, type) _Generic(value, type: 1, default: 0)

int main(void) {
  unsigned char byte = 250;
  signed char small = -3;
  _Bool flag = 256;
  assert(byte + byte == 500 && ~byte == -251 && -byte < 0);
  assert((byte += 10) == 4 && (small *= 50) == 106);
  assert(flag == 1 && (flag -= 1) == 0 && --flag == 1 && (_Bool)0.1);
  assert(!(-1 < 1u) && -1L < 1u && (short)-1 < (unsigned short)1);
  assert(-7 / 2 == -3 && -7 % 2 == -1 && -7 >> 1 == -4);
  assert(IS(1 << 2L, int) && IS(0x80000000, unsigned) && IS(2147483648, long));
  assert(IS('a', int) && '\377' == -1 && 'ab' == 0x6162 && 0b101 == 5 && 017 == 15);
  assert(IS(1 ? 1 : 1.0f, float) && IS(1 ? (char *)0 : (void *)0, char *));
  int whole = 7;
  whole *= 1.5;
  assert(whole == 10);
  unsigned __int128 wide = (unsigned __int128)UINT64_MAX * UINT64_MAX;
  assert(wide >> 64 == UINT64_MAX - 1 && (uint64_t)wide == 1);
  assert(sizeof(int) && sizeof(char *) && whole);
  assert(0); // FALSE
}
