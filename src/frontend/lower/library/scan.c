/* Scanning a string, for the formats that `streams.rs` has found to have only integers, characters
   and words. */

static const char *__skip_spaces(const char *at) {
  while (isspace(*at)) at++;
  return at;
}

/* Each of these two gives the end of what it has read, which is `text` if nothing matches. */
static const char *__scan_integer(const char *text, int width, char conversion, int bytes, void *to) {
  int base = conversion == 'i' ? 0 : conversion == 'o' ? 8 : (conversion | 32) == 'x' ? 16 : 10;
  _Bool is_signed = conversion == 'd' || conversion == 'i';
  size_t length = width ? strnlen(text, width) : strlen(text);
  char field[length + 1], *end;
  memcpy(field, text, length);
  field[length] = 0;
  unsigned long long most = bytes == 8 ? -1ULL : -1UL;
  long long value = __parse_integer(field, &end, base, most >> is_signed, is_signed);
  if ((*end | 32) == 'x') __approximate("scanning a number that ends in `x`");
  if (to && end != field) __store_integer(to, bytes, value);
  return text + (end - field);
}

static const char *__scan_text(const char *text, int width, _Bool is_word, char *to) {
  int length = 0;
  while ((!width || length < width) && text[length] && !(is_word && isspace(text[length]))) length++;
  if (to) memcpy(to, text, length);
  if (to && is_word) to[length] = 0;
  return text + length;
}

int __scan_string(const char *text, const char *at, ...) {
  va_list arguments;
  __builtin_va_start(arguments, at);
  int count = 0;
  for (; *at; at++) {
    if (isspace(*at)) {
      text = __skip_spaces(text);
      continue;
    }
    if (*at != '%' || at[1] == '%') {
      if (*at == '%') text = __skip_spaces(text), at++;
      if (!*text) return count ? count : EOF;
      if (*text++ != *at) return count;
      continue;
    }
    _Bool is_dropped = at[1] == '*';
    struct __directive how = {.bytes = sizeof(int)};
    at = __read_directive(at + 1 + is_dropped, &arguments, &how);
    void *to = is_dropped ? 0 : __builtin_va_arg(arguments, void *);
    if (*at != 'c') text = __skip_spaces(text);
    if (!*text) return count ? count : EOF;
    const char *end = *at == 'c'   ? __scan_text(text, how.width ? how.width : 1, 0, to)
                      : *at == 's' ? __scan_text(text, how.width, 1, to)
                                   : __scan_integer(text, how.width, *at, how.bytes, to);
    if (end == text) return count;
    text = end;
    count += !is_dropped;
  }
  return count;
}
