
static int scan(const char *format, __builtin_va_list places) {
  static unsigned long next;
  int count = 0;
  for (const char *at = format; (at = __builtin_strchr(at, '%')); at += at[1] ? 2 : 1)
    count += at[1] != '%' && at[1] != '*';
  if (next < COUNT(scanned) && scanned[next].is_missed_count) count -= scanned[next++].value;
  for (int done = 0; done < count;) {
    format = __builtin_strchr(format, '%') + 1;
    if (*format == '%' || *format == '*') {
      format++;
      continue;
    }
    unsigned long width = 0;
    while (*format >= '0' && *format <= '9') width = 10 * width + (*format++ - '0');
    format += __builtin_strspn(format, "hlLqjzt");
    char *place = __builtin_va_arg(places, char *);
    done++;
    if (*format == 's') {
      int c;
      for (width = width ? width : -1; width && (c = getchar()) != -1; width--, *place++ = c)
        if (c == ' ' || (c >= '\t' && c <= '\r')) break;
      *place = 0;
    } else if (*format != 'c' || width < 2) {
      if (next == COUNT(scanned)) diverged("scanf");
      __builtin_memcpy(place, scanned[next].bytes, scanned[next].size);
      next++;
    }
  }
  return count;
}

#define SCANNER(name, ...)                         \
  int name(__VA_ARGS__ const char *format, ...) {  \
    __builtin_va_list places;                      \
    __builtin_va_start(places, format);            \
    return scan(format, places);                   \
  }

SCANNER(scanf, )
SCANNER(__isoc99_scanf, )
SCANNER(__isoc23_scanf, )
SCANNER(fscanf, void *stream, )
SCANNER(__isoc99_fscanf, void *stream, )
SCANNER(__isoc23_fscanf, void *stream, )
