/* GNU expressions and builtins. */
#include <assert.h>
#include <stdatomic.h>

#define FIND(n) ({ __label__ found; int i = 0; for (;; i++) if (i * i >= n) goto found; found: i; })

static int original(void) { return 5; }
int renamed(void) __attribute__((alias("original")));
typedef int byte __attribute__((mode(QI)));
typedef union { int *i; long *l; } either __attribute__((transparent_union));

static int first_of(either pointer) { return *pointer.i; }

int main(void) {
  int n = 3, zero = 0, result;
  assert(FIND(10) + FIND(1) == 5 && (zero++ ?: n) == 3 && (zero ?: n) == 1);
  __auto_type small = (byte)200;
  typeof(small) *pointer = &small;
  assert(*pointer == -56 && renamed() == 5 && first_of(&n) == 3);
  assert(__builtin_constant_p(2 + 3) && !__builtin_constant_p(n));
  assert(__builtin_popcount(n) == 2 && __builtin_clzl(n) == 62 && __builtin_ctz(n * 8) == 3);
  assert(__builtin_ffs(n * 4) == 3 && __builtin_parityll(7) && __builtin_bswap32(n) == 3 << 24);
  assert(__builtin_mul_overflow(n, 1 << 30, &result) && result == -(1 << 30));
  assert(!__builtin_ssub_overflow(n, 4, &result) && __builtin_add_overflow_p(-4, n, 0u));
  atomic_int counter = 1;
  int expected = 2;
  assert(atomic_fetch_add(&counter, 2) == 1 && !atomic_compare_exchange_strong(&counter, &expected, 0));
  assert(expected == 3 && atomic_exchange(&counter, 8) == 3 && __sync_sub_and_fetch(&n, 1) == 2);
  int *hidden;
  __asm__ volatile("" : "=r"(hidden) : "0"(&n) : "memory");
  assert(*hidden == 2);
  assert(0); // FALSE
}
