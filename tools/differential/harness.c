/* Runs a generated program on every input, and prints what its probes see. */

#define STATE __attribute__((section("state")))
#define PROBE(value) __builtin_printf("%d %lld\n", __LINE__, (long long)(value))

extern char __start_state[], __stop_state[];
static unsigned inputs;

/* A program calls each of these once, and uses two bits of the second. */
char __VERIFIER_nondet_char(void) { return inputs; }
unsigned char __VERIFIER_nondet_uchar(void) { return inputs >> 8; }
_Bool __VERIFIER_nondet_bool(void) { return inputs >> 10; }

int program(void);

int main(void) {
  long size = __stop_state - __start_state;
  char initial[size];
  __builtin_memcpy(initial, __start_state, size);
  for (inputs = 0; inputs < 1 << 11; inputs++) {
    __builtin_memcpy(__start_state, initial, size);
    program();
  }
  return 0;
}

#define main program
