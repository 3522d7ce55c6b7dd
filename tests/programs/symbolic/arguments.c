/* argv holds argc strings, and then a null pointer. */
#include <assert.h>

int main(int argc, char **argv) {
  assert(argv[0]);
  if (argc == 2) assert(argv[1] && !argv[2]);
  if (argc == 3) assert(argv[2][0] != '-'); // FALSE
}
