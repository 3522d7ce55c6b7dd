/* What is said about a name outside of its plain declaration. */
#include <assert.h>

#pragma weak other_name = three
#pragma redefine_extname renamed three

typedef enum late late_t;
enum late { BELOW = -1, HIDDEN = 3 };
struct [[gnu::packed]] tight { char c; int i; };
struct wide { char c; [[maybe_unused, gnu::aligned(16)]] int i; };

int three(void) { return 3; }
int other_name(void), renamed(void);
int magnitude(int) __asm__("abs");

int main(void) {
  late_t below = BELOW;
  assert(below < 0);
  assert(sizeof(struct tight) == 5 && sizeof(struct wide) == 32);
  assert(other_name() == 3 && renamed() == 3 && magnitude(-2) == 2);
  assert(_Generic(__func__, const char *: 1, default: 0));
  if (sizeof(enum { HIDDEN = 9 })) assert(HIDDEN == 9);
  assert(HIDDEN == 3);

  int length = 3, evaluations = 0, (*rows)[length] = 0;
  assert(sizeof *(evaluations++, rows) == 12 && sizeof *(int(*)[length + 1])rows == 16);
  __typeof__((evaluations++, rows)) copy;
  assert(sizeof(evaluations++) == 4 && evaluations == 2);
  assert(0); // FALSE
}
