/* Aliases, parts of values, copies, indexes and allocations, each feeding a branch. */
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);
extern void *calloc(__SIZE_TYPE__, __SIZE_TYPE__);

struct node { int key; struct node *next; };
static union { unsigned whole; unsigned char bytes[4]; } word = {0x01020304};
static int table[4] = {1, 2};

int main(void) {
  int score = 0, left = 1, right = 2;
  struct node first = {5, 0}, second = first, *list = &first;
  for (int round = 0; round < 6; round++) {
    int input = __VERIFIER_nondet_int();
    int *chosen = input > 3 ? &left : &right;
    *chosen += 1;
    table[input & 3] = round;
    if (input == 1) word.bytes[1] = 0xff;
    if (input == 2) second = *list;
    if (input > 4) {
      struct node *fresh = calloc(1, sizeof *fresh);
      if (fresh == 0) continue;
      fresh->next = list;
      list = fresh;
    }
    list->key++;
    if (left == right) score++;
    if (chosen == &left) score++;
    if (table[1] == 2) score++;
    if (table[3] == 0) score++;
    if (word.whole == 0x0102ff04) score++;
    if (second.key > 5) score++;
    if (list->next != 0 && list->next->key == 1) score++;
  }
  if (score == 100) reach_error();
  return 0;
}
