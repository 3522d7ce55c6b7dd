/* Pointer arithmetic, round trips through integers, and variable-length arrays. */
#include <assert.h>
#include <stddef.h>
#include <stdint.h>

struct link { struct link *next; };
struct item { int key; struct link link; };

static int corner(int rows, int columns, int grid[rows][columns]) {
  return grid[rows - 1][columns - 1] + sizeof *grid;
}

int main(void) {
  struct item a = {1}, b = {2, {&a.link}};
  struct item *owner = (struct item *)((char *)b.link.next - offsetof(struct item, link));
  assert(owner == &a && owner->key == 1);
  uintptr_t tagged = (uintptr_t)&b | 1;
  assert(((struct item *)(tagged & ~(uintptr_t)1))->key == 2);

  int rows = 2, columns = 3, grid[rows][columns++];
  for (int *cell = grid[0], n = 0; n < 6; n++) *cell++ = n;
  assert(sizeof grid == 24 && &grid[1][2] - grid[1] == 2 && 1[grid][-1 + 1] == 3);
  assert(corner(2, 3, grid) == 17 && sizeof(char[columns]) == 4);
  assert(0); // FALSE
}
