/* Aggregates by value, variadic and old-style functions, pointers to functions. */
#include <assert.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

struct triple { long a, b, c; };

static struct triple rotated(struct triple t, int times) {
  if (times == 0) return t;
  struct triple next = {t.b, t.c, t.a};
  t.a = 0;
  return rotated(next, times - 1);
}

static long last_of(va_list arguments) { return va_arg(arguments, struct triple).c; }

static long mixed(int first, ...) {
  va_list arguments, again;
  va_start(arguments, first);
  va_copy(again, arguments);
  long sum = va_arg(arguments, int);
  sum += va_arg(arguments, double);
  sum += last_of(arguments);
  return first + sum + va_arg(again, int);
}

static narrowed(c, f) char c; float f; { return c + f; }

static int depth_at(int *outer, int levels) {
  int own = levels;
  return levels ? depth_at(&own, levels - 1) + own : *outer;
}

int main(void) {
  struct triple t = {1, 2, 3};
  assert(rotated(t, 2).a == 3 && t.a == 1);
  long (*indirect)(int, ...) = mixed;
  assert(mixed(1, (char)-2, 4.0f, t) == 4 && indirect(0, 1, 1.0, t) == 6);
  assert(narrowed(257, 1.5) == 2 && depth_at(0, 3) == 7);
  size_t (*length)(const char *) = strlen;
  void *(*allocate)(size_t) = malloc;
  int *cell = allocate(sizeof *cell);
  if (cell) assert((*cell = (**length)("four")) == 4);
  assert(0); // FALSE
}
