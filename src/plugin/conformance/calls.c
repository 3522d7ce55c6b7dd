/* Parameters, results, globals, call-backs and recursion, each feeding a branch. */
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

static int locked, depth;

static int lock(int wanted) {
  if (locked) return -1;
  locked = wanted;
  return 0;
}

static int unlock(int ignored) {
  locked = 0;
  return 1;
}

static int count_down(int n, int *deepest) {
  int own = n;
  if (n <= 0) return 0;
  *deepest = ++depth;
  int below = count_down(n - 1, &own);
  depth--;
  if (n == 2) below++;
  return below + (own == n);
}

int main(void) {
  int score = 0, deepest = 0;
  for (int round = 0; round < 5; round++) {
    int input = __VERIFIER_nondet_int();
    int (*action)(int) = input & 1 ? lock : unlock;
    if (action(3) < 0) score++;
    if (locked == 3) score++;
    if (count_down(input % 4, &deepest) == 2) score++;
    if (depth != 0 || deepest == 1) score++;
  }
  if (score == 100) reach_error();
  return 0;
}
