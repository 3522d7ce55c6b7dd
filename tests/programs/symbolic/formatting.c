/* An inexact conversion leaves the later ones their arguments, and any format may be harmless. */
#include <assert.h>
#include <stdio.h>

const char *any_format(void);
static int untouched = 1;

int main(void) {
  char text[64];
  int length = -1;
  snprintf(text, sizeof text, "%f %Lg %p%n", 1.0, 2.0L, text, &length);
  assert(length == -1); // UNKNOWN: approximation
  snprintf(text, sizeof text, any_format(), 1);
  assert(untouched);
}
