/* Constants, copies and tests for zero, from which even the simplest domain can learn. */
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

int main(void) {
  int score = 0, open = 0, was_open = 1;
  for (int round = 0; round != 8; round++) {
    if (open) score++;
    if (!was_open) score++;
    was_open = open;
    if (__VERIFIER_nondet_int() & 1) open = 1;
    else open = 0;
    if (open) score++;
  }
  if (score == 100) reach_error();
  return 0;
}
