/* longjmp goes to the right activation, also from a callback. */
#include <assert.h>
#include <setjmp.h>

static jmp_buf *innermost;
static int skipped;

static void fail(int code) { longjmp(*innermost, code); }

static int guarded(int depth, void (*action)(int)) {
  jmp_buf here, *outer = innermost;
  int code = setjmp(here);
  if (code) return depth * 10 + code;
  if (depth == 1) innermost = &here;
  if (depth < 3) guarded(depth + 1, action);
  action(0);
  skipped++;
  innermost = outer;
  return -1;
}

int main(void) {
  assert(guarded(1, fail) == 11 && skipped == 0);
  assert(0); // FALSE
}
