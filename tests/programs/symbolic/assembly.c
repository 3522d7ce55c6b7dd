/* Inline assembly changes its outputs, and may take its labels. */
#include <assert.h>

static int shared = 1;

int main(void) {
  int output = 0, input = 1;
  __asm__("mov %1, %0" : "=r"(output) : "r"(input));
  assert(input == 1 && shared == 1);
  assert(output != 9); // FALSE
  __asm__ volatile("call unknown" ::: "memory");
  assert(shared == 1); // FALSE
  __asm__ goto("jmp %l0" :::: taken);
  return 0;
taken:
  assert(0); // FALSE
}
