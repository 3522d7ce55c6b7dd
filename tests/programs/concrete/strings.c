/* The models of string.h and ctype.h. */
#include <assert.h>
#include <ctype.h>
#include <string.h>
#include <strings.h>

int main(void) {
  char text[16] = "ab", padded[4];
  assert(strlen(strncat(strcat(text, ",c"), ";;de", 3)) == 7 && strnlen(text, 2) == 2);
  assert(strcmp(text, "ab,c;;d") == 0 && strcmp("\x80", text) > 0 && strncmp(text, "abd", 2) == 0);
  assert(strchr(text, ';') == text + 4 && strrchr(text, ';') == text + 5 && !strchr(text, 'z'));
  assert(strstr(text, ";d") == text + 5 && strspn(text, "ba") == 2 && strcspn(text, "c") == 3);
  assert(strncpy(padded, text + 6, 4)[3] == 0 && strcasecmp(padded, "D") == 0);
  assert(!strcmp(strtok(text, ",;"), "ab") && *strtok(0, ",;") == 'c' && *strtok(0, ";") == 'd');
  assert(!strtok(0, ",") && !memcmp(memmove(text + 1, text, 2), "ab", 2));
  assert(isalpha(*text) && !isdigit(*text) && isxdigit(*text) && toupper(*text) == 'A');
  assert(isspace('\v') && ispunct('~') && !isprint(127) && iscntrl(0));
  assert(0); // FALSE
}
