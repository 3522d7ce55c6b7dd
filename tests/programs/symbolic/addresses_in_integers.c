/* An undefined function may take an integer for the address that it was made from. */
#include <assert.h>
#include <stdint.h>

void touch(uintptr_t handle);
void (*callback(void))(uintptr_t);
uintptr_t count(void);

static uintptr_t handle_of(int *cell) { return (uintptr_t)cell; }

int main(void) {
  int handed = 1, kept = 1, called = 1;
  uintptr_t handle = handle_of(&handed), unused = (uintptr_t)&kept;
  touch(count());
  assert(handed == 1);
  touch(handle);
  assert(kept == 1);
  if (count()) assert(handed == 1); // UNKNOWN: unknown code
  handle = (uintptr_t)&called;
  callback()(handle);
  assert(called == 1); // UNKNOWN: no known function
  return !unused;
}
