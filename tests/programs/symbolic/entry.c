// verify --entry clamp
/* Any function can be the entry, with any arguments. */
#include <assert.h>

struct range { int low, high; };

int clamp(int value, struct range range, const int *limit) {
  if (value > 10) value = 10;
  assert(value <= 10);
  assert(range.low <= range.high); // FALSE
  if (limit) assert(*limit != 3); // FALSE
  return value;
}
