/* What is not modelled costs nothing where it can't run. */
#include <assert.h>
#include <complex.h>
#include <signal.h>

static void handler(int number) {}

static int never(void) {
  int nested(void) { return 1; }
  signal(SIGINT, handler);
  return nested() + creal(I * I);
}

int main(void) {
  int enabled = 0;
  if (enabled) never();
  assert(!enabled);
}
