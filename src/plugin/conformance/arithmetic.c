/* Wrapping, signs, narrow types, shifts, divisions and floats, each feeding a branch. */
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

int main(void) {
  int score = 0, copy = 0;
  unsigned wide = 0xfffffffcu;
  signed char narrow = 120;
  float ratio = 0.5f;
  for (int round = 0; round < 6; round++) {
    int input = __VERIFIER_nondet_int();
    if (input > 2 && input <= 6) {
      copy = input;
      wide += input;
      narrow += input;
    } else if (input == 0) {
      copy = -copy;
      ratio = ratio * 3;
    } else if (input < 0) {
      copy = input % 4;
      wide = (unsigned)input >> 28;
    }
    if (wide < 8) score |= 1;
    if (narrow < 0) score += 2;
    if (copy / 2 == 2) score ^= 8;
    if ((copy << 30) < 0) score++;
    if ((unsigned char)copy > 200) score--;
    if (copy == 0) score *= 2;
    if ((wide & 1) != 0) score -= 3;
    if (ratio > 4) score++;
  }
  if (score == 100) reach_error();
  return 0;
}
