/* The model of snprintf. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

static char text[40];

#define GIVES(expected, ...) (sprintf(text, __VA_ARGS__), strcmp(text, expected) == 0)

int main(void) {
  assert(GIVES("-7|  +7|7  |-007", "%d|%+4i|%-3u|%04ld", -7, 7, 7, -7L));
  assert(GIVES("0XFF|017|ff||-1", "%#X|%#o|%hhx|%.0d|%hd", 255, 15, -1, 0, 65535));
  assert(GIVES("  ab|c|%|4294967296", "%*.*s|%c|%%|%lld", 4, 2, "abc", 'c', 1LL << 32));
  assert(snprintf(text, 3, "%s", "long") == 4 && strcmp(text, "lo") == 0);
  assert(0); // FALSE
}
