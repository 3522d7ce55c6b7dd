/* Every stream yields any bytes, and may end at any time. */

int getchar(void) {
  int c = __input();
  __VERIFIER_assume(c >= EOF);
  __VERIFIER_assume(c <= 255);
  return c;
}

int fgetc(void *stream) { return getchar(); }

int getc() __attribute__((alias("fgetc")));

char *fgets(char *line, int size, void *stream) {
  int length = 0;
  while (length + 1 < size) {
    int c = getchar();
    if (c == EOF) break;
    line[length++] = c;
    if (c == '\n') break;
  }
  if (length == 0 && size != 1) return 0;
  line[length] = 0;
  return line;
}

/* `%s` of `scanf`. */
void __scan_word(char *word, size_t most) {
  size_t length = 0;
  while (length < most) {
    int c = getchar();
    if (c == EOF || isspace(c)) break;
    word[length++] = c;
  }
  __VERIFIER_assume(length > 0);
  word[length] = 0;
}

size_t fread(void *buffer, size_t each, size_t count, void *stream) {
  if (each == 0) return 0;
  size_t size = __count();
  __VERIFIER_assume(size <= each * count);
  __fill_with_input(buffer, size);
  return size / each;
}

long read(int descriptor, void *buffer, size_t most) {
  long size = __count();
  __VERIFIER_assume(size == -1 || (size >= 0 && size <= most));
  if (size > 0) __fill_with_input(buffer, size);
  if (size < 0) __errno_value = __input();
  return size;
}
