/* The models of stdlib.h. */
#include <assert.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

static int by_value(const void *a, const void *b) { return *(int *)a - *(int *)b; }

int main(void) {
  char *end;
  assert(strtol(" -0x1fz", &end, 0) == -31 && *end == 'z' && atoi("+12.5") == 12 && errno == 0);
  assert(strtol("9223372036854775808", 0, 10) == LONG_MAX && errno == ERANGE);
  assert(strtoul("-1", 0, 8) == ULONG_MAX && abs(-3) == 3);
  int values[] = {3, 1, 2}, key = 3;
  qsort(values, 3, sizeof *values, by_value);
  assert(values[0] == 1 && bsearch(&key, values, 3, sizeof key, by_value) == values + 2);
  int *cells = calloc(2, sizeof *cells);
  if (!cells) return 0;
  cells[0] = 5;
  cells = realloc(cells, 9 * sizeof *cells);
  char *copy = strdup("text");
  if (!cells || !copy) return 0;
  assert(cells[0] == 5 && cells[1] == 0 && copy[3] == 't');
  assert(0); // FALSE
}
