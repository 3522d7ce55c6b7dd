
/* No header is included, so that any function of the C library can be replaced. */
extern int dprintf(int descriptor, const char *format, ...);

#define WEAK __attribute__((weak))
#define COUNT(values) (sizeof values / sizeof *values)
#define NEXT(values, next) (next < COUNT(values) ? values[next++] : (diverged(__func__), *values))

__attribute__((noreturn, unused)) static void diverged(const char *function) {
  dprintf(2, "harness: the execution has left the counterexample in %s\n", function);
  __builtin_exit(0);
}

__attribute__((noreturn, unused)) static void reached(const char *function) {
  dprintf(2, "harness: reached %s\n", function);
  __builtin_abort();
}
