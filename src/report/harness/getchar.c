
WEAK int fgetc(void *stream) { return getchar(); }

WEAK int getc(void *stream) { return getchar(); }

WEAK char *fgets(char *line, int size, void *stream) {
  int length = 0, c = 0;
  while (length + 1 < size && c != '\n' && (c = getchar()) != -1) line[length++] = c;
  if (length == 0 && size != 1) return 0;
  line[length] = 0;
  return line;
}
