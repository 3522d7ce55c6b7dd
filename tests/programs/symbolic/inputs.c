/* The library functions that yield inputs. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  int number = 5, c = getchar();
  unsigned char small;
  int count = scanf("%d %hhu", &number, &small);
  printf("%d\n", number);
  assert(count >= EOF && count <= 2 && c >= EOF && c < 256 && rand() >= 0);
  if (count < 1) assert(number == 5);
  if (count == 2) assert(number + small != 1000); // FALSE
  char line[3];
  if (fgets(line, sizeof line, stdin)) assert(line[0] != 'y' || line[1] != '\n'); // FALSE
}
