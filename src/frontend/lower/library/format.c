/* Formatting into memory. Integers, characters and strings are exact. */

struct __sink {
  char *buffer;
  size_t size, length;
};

struct __directive {
  _Bool left, zeros, alternate;
  char sign;
  int width, precision, bytes;
};

static void __put(struct __sink *sink, char c, int times) {
  for (; times > 0; times--, sink->length++)
    if (sink->length + 1 < sink->size) sink->buffer[sink->length] = c;
}

static void __put_text(struct __sink *sink, const char *text, int length) {
  for (int i = 0; i < length; i++) __put(sink, text[i], 1);
}

static void __put_field(struct __sink *sink, struct __directive *how, const char *prefix, int zeros,
                        const char *text, int length) {
  int prefix_length = strlen(prefix), padding = how->width - prefix_length - zeros - length;
  if (!how->left) __put(sink, ' ', padding);
  __put_text(sink, prefix, prefix_length);
  __put(sink, '0', zeros);
  __put_text(sink, text, length);
  if (how->left) __put(sink, ' ', padding);
}

static void __put_integer(struct __sink *sink, struct __directive *how, char conversion,
                          long long given) {
  int spare = 64 - 8 * how->bytes, length = 0;
  unsigned long long value = (unsigned long long)given << spare >> spare;
  char prefix[3] = {0}, digits[22];
  if (conversion == 'd' || conversion == 'i') {
    given = (long long)(value << spare) >> spare;
    value = given < 0 ? -(unsigned long long)given : given;
    prefix[0] = given < 0 ? '-' : how->sign;
  }
  unsigned base = conversion == 'o' ? 8 : (conversion | 32) == 'x' ? 16 : 10;
  if (how->alternate && base == 16 && value) {
    prefix[0] = '0';
    prefix[1] = conversion;
  }
  for (; value; value /= base) {
    int digit = value % base;
    digits[sizeof digits - ++length] = digit < 10 ? '0' + digit : conversion - 'x' + 'a' + digit - 10;
  }
  int least = how->precision >= 0 ? how->precision : 1;
  if (how->alternate && base == 8 && least <= length) least = length + 1;
  int room = how->width - strlen(prefix);
  if (how->zeros && !how->left && how->precision < 0 && least < room) least = room;
  int zeros = least > length ? least - length : 0;
  __put_field(sink, how, prefix, zeros, digits + sizeof digits - length, length);
}

static const char *__read_count(const char *at, va_list *arguments, int *count) {
  if (*at == '*') {
    *count = __builtin_va_arg(*arguments, int);
    return at + 1;
  }
  for (*count = 0; isdigit(*at); at++) *count = *count * 10 + *at - '0';
  return at;
}

/* Reads what stands between a `%` and its conversion. */
static const char *__read_directive(const char *at, va_list *arguments, struct __directive *how) {
  for (;; at++) {
    if (*at == '-') how->left = 1;
    else if (*at == '0') how->zeros = 1;
    else if (*at == '#') how->alternate = 1;
    else if (*at == '+' || *at == ' ') how->sign = how->sign == '+' ? '+' : *at;
    else if (*at != '\'' && *at != 'I') break;
  }
  at = __read_count(at, arguments, &how->width);
  if (how->width < 0) {
    how->left = 1;
    how->width = -how->width;
  }
  if (*at == '.') at = __read_count(at + 1, arguments, &how->precision);
  for (;; at++) {
    if (*at == 'h') how->bytes /= 2;
    else if (*at == 'j' || *at == 'L' || *at == 'q' || (*at == 'l' && at[-1] == 'l')) how->bytes = 8;
    else if (*at == 'l' || *at == 'z' || *at == 't') how->bytes = sizeof(long);
    else return at;
  }
}

static void __store_integer(void *to, int bytes, long long value) {
  if (bytes == 1) *(char *)to = value;
  else if (bytes == 2) *(short *)to = value;
  else if (bytes == 4) *(int *)to = value;
  else *(long long *)to = value;
}

/* Gives 0 for a conversion that is not modelled. */
static _Bool __convert(struct __sink *sink, struct __directive *how, const char *at,
                       va_list *arguments) {
  if (*at == '%') {
    __put(sink, '%', 1);
  } else if (*at == 'n') {
    __store_integer(__builtin_va_arg(*arguments, void *), how->bytes, sink->length);
  } else if (*at == 'c' && at[-1] != 'l') {
    char c = __builtin_va_arg(*arguments, int);
    __put_field(sink, how, "", 0, &c, 1);
  } else if (*at == 's' && at[-1] != 'l') {
    const char *text = __builtin_va_arg(*arguments, const char *);
    __put_field(sink, how, "", 0, text, strnlen(text, how->precision));
  } else if (*at == 'd' || *at == 'i' || *at == 'u' || *at == 'o' || (*at | 32) == 'x') {
    __put_integer(sink, how, *at,
                  how->bytes == 8 ? __builtin_va_arg(*arguments, long long)
                                  : __builtin_va_arg(*arguments, int));
  } else {
    return 0;
  }
  return 1;
}

/* Gives 0 for a conversion whose argument is not known. */
static _Bool __skip_argument(const char *at, va_list *arguments) {
  char letter = *at | 32;
  if (letter == 'p' || letter == 's') (void)__builtin_va_arg(*arguments, void *);
  else if (letter == 'c') (void)__builtin_va_arg(*arguments, int);
  else if (*at == 'm') return 1;
  else if (letter != 'a' && (letter < 'e' || letter > 'g')) return 0;
  else if (at[-1] == 'L') (void)__builtin_va_arg(*arguments, long double);
  else (void)__builtin_va_arg(*arguments, double);
  return 1;
}

/* For when it is not known which argument goes with which conversion. */
static void __store_any_counts(const char *at, va_list given) {
  if (!strchr(at, 'n')) return;
  va_list arguments;
  __builtin_va_copy(arguments, given);
  while (__choice()) {
    void *to = __builtin_va_arg(arguments, void *);
    while (__choice()) __store_integer(to, __input(), __input());
  }
}

int vsnprintf(char *buffer, size_t size, const char *at, va_list given) {
  struct __sink sink = {buffer, size, 0};
  va_list arguments;
  __builtin_va_copy(arguments, given);
  for (; *at; at++) {
    if (*at != '%') {
      __put(&sink, *at, 1);
      continue;
    }
    struct __directive how = {.precision = -1, .bytes = sizeof(int)};
    at = __read_directive(at + 1, &arguments, &how);
    if (__convert(&sink, &how, at, &arguments)) continue;
    __approximate("formatting a float, a pointer or a wide character");
    while (__choice()) __put(&sink, __input(), 1);
    if (__skip_argument(at, &arguments)) continue;
    __store_any_counts(at, given);
    break;
  }
  if (size) buffer[sink.length < size ? sink.length : size - 1] = 0;
  return sink.length;
}

int vsprintf(char *buffer, const char *format, va_list arguments) {
  return vsnprintf(buffer, -1, format, arguments);
}

int snprintf(char *buffer, size_t size, const char *format, ...) {
  va_list arguments;
  __builtin_va_start(arguments, format);
  return vsnprintf(buffer, size, format, arguments);
}

int sprintf(char *buffer, const char *format, ...) {
  va_list arguments;
  __builtin_va_start(arguments, format);
  return vsnprintf(buffer, -1, format, arguments);
}
