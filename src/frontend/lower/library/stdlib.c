/* Where this function is used, 16 bytes in front of each block hold its size. */
void *realloc(char *old, size_t size) {
  void *new = malloc(size);
  if (new && old) {
    size_t had = *(size_t *)(old - 16);
    memcpy(new, old, had < size ? had : size);
  }
  return new;
}

void *reallocarray(void *old, size_t count, size_t each) {
  size_t size;
  return __builtin_mul_overflow(count, each, &size) ? 0 : realloc(old, size);
}

void *aligned_alloc(size_t alignment, size_t size) {
  void *block = malloc(size);
  if (alignment > 16) __VERIFIER_assume((size_t)block % alignment == 0);
  return block;
}

int posix_memalign(void **result, size_t alignment, size_t size) {
  void *block = aligned_alloc(alignment, size);
  if (!block) return 12;
  *result = block;
  return 0;
}

static void (*__exit_handlers[32])(void);
static int __exit_handler_count;

int atexit(void (*handler)(void)) {
  if (__exit_handler_count == 32) __unsupported("a 33rd call of `atexit`");
  __exit_handlers[__exit_handler_count++] = handler;
  return 0;
}

void __run_exit_handlers(void) {
  while (__exit_handler_count) __exit_handlers[--__exit_handler_count]();
}

/* The first `count` pointers of `argv` are not null, and the next one is. */
void __assume_arguments(int count, char **arguments) {
  __VERIFIER_assume(arguments != 0);
  for (int i = 0; i <= 8; i++) {
    if (i == count) {
      __VERIFIER_assume(arguments[i] == 0);
      return;
    }
    __VERIFIER_assume(arguments[i] != 0);
  }
  __approximate("`argv` with more than 8 arguments");
}

int rand(void) {
  int value = __input();
  __VERIFIER_assume(value >= 0);
  return value;
}

long random(void) { return rand(); }

void srand(unsigned seed) {}

void srandom() __attribute__((alias("srand")));

static int __digit_value(int c) {
  return isdigit(c) ? c - '0' : isalpha(c) ? (c | 32) - 'a' + 10 : 36;
}

/* Reads a number up to `most`, or if it is signed and negative, down to `-most - 1`. */
static unsigned long long __parse_integer(char *text, char **end, int base,
                                          unsigned long long most, _Bool is_signed) {
  if (base < 0 || base == 1 || base > 36) {
    __errno_value = EINVAL;
    return 0;
  }
  char *at = text;
  while (isspace(*at)) at++;
  _Bool negative = *at == '-', overflows = 0;
  if (negative || *at == '+') at++;
  if ((base == 0 || base == 16) && at[0] == '0' && (at[1] | 32) == 'x' && isxdigit(at[2])) {
    at += 2;
    base = 16;
  }
  if (base == 0) base = *at == '0' ? 8 : 10;
  if (is_signed && negative) most++;
  unsigned long long value = 0;
  for (int digit; (digit = __digit_value(*at)) < base; text = ++at) {
    overflows |= value > (most - digit) / base;
    value = value * base + digit;
  }
  if (end) *end = text;
  if (!overflows) return negative ? -value : value;
  __errno_value = ERANGE;
  return most;
}

long strtol(char *text, char **end, int base) {
  return __parse_integer(text, end, base, -1UL / 2, 1);
}

unsigned long strtoul(char *text, char **end, int base) {
  return __parse_integer(text, end, base, -1UL, 0);
}

long long strtoll(char *text, char **end, int base) {
  return __parse_integer(text, end, base, -1ULL / 2, 1);
}

unsigned long long strtoull(char *text, char **end, int base) {
  return __parse_integer(text, end, base, -1ULL, 0);
}

long long strtoimax() __attribute__((alias("strtoll")));
unsigned long long strtoumax() __attribute__((alias("strtoull")));

int atoi(char *text) { return strtol(text, 0, 10); }
long atol(char *text) { return strtol(text, 0, 10); }
long long atoll(char *text) { return strtoll(text, 0, 10); }

struct __int_division { int quotient, rest; };
struct __long_division { long quotient, rest; };
struct __long_long_division { long long quotient, rest; };

struct __int_division div(int a, int b) { return (struct __int_division){a / b, a % b}; }
struct __long_division ldiv(long a, long b) { return (struct __long_division){a / b, a % b}; }

struct __long_long_division lldiv(long long a, long long b) {
  return (struct __long_long_division){a / b, a % b};
}

typedef int __comparison(const void *, const void *);

/* Stable, as glibc's is. */
void qsort(char *base, size_t count, size_t size, __comparison *compare) {
  if (count < 2) return;
  char spare[size];
  for (size_t sorted = 1; sorted < count; sorted++) {
    for (char *at = base + sorted * size; at > base && compare(at - size, at) > 0; at -= size) {
      memcpy(spare, at, size);
      memcpy(at, at - size, size);
      memcpy(at - size, spare, size);
    }
  }
}

void *bsearch(const void *key, char *base, size_t count, size_t size, __comparison *compare) {
  for (size_t low = 0; low < count;) {
    size_t middle = (low + count) / 2;
    int order = compare(key, base + middle * size);
    if (order == 0) return base + middle * size;
    if (order < 0) count = middle;
    else low = middle + 1;
  }
  return 0;
}
