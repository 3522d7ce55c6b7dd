/* The model of sscanf. */
#include <assert.h>
#include <stdio.h>

int main(void) {
  int a = 0, b = 0;
  long long wide;
  unsigned char narrow;
  char word[8], c;
  assert(sscanf(" 12,-3 abcde", "%d,%d%3s%c", &a, &b, word, &c) == 4);
  assert(a == 12 && b == -3 && word[2] == 'c' && word[3] == 0 && c == 'd');
  assert(sscanf("1234 0x1f 017", "%2d%*d %x %i", &a, &b, &b) == 3 && a == 12 && b == 15);
  assert(sscanf("300% -5000000000", "%hhu%% %lld", &narrow, &wide) == 2);
  assert(narrow == 44 && wide == -5000000000);
  assert(sscanf("7;8", "%d,%d", &a, &b) == 1 && b == 15);
  assert(sscanf("  ", "%d", &a) == EOF && sscanf("z", "%d", &a) == 0 && a == 7);
  sprintf(word, "ab%n", &a);
  assert(a == 2);
  assert(0); // FALSE
}
