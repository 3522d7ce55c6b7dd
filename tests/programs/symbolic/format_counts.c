/* `%n` stores its count, whatever conversions come before it. */
#include <assert.h>
#include <stdio.h>

int main(void) {
  char text[32];
  int count = 0;
  sprintf(text, "%'d%n", 123, &count);
  assert(count == 3);
}
