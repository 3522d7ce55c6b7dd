size_t strlen(const char *text) {
  size_t length = 0;
  while (text[length]) length++;
  return length;
}

size_t strnlen(const char *text, size_t most) {
  size_t length = 0;
  while (length < most && text[length]) length++;
  return length;
}

int memcmp(const unsigned char *a, const unsigned char *b, size_t size) {
  for (size_t i = 0; i < size; i++)
    if (a[i] != b[i]) return a[i] - b[i];
  return 0;
}

int bcmp() __attribute__((alias("memcmp")));

int strcmp(const unsigned char *a, const unsigned char *b) {
  size_t i = 0;
  while (a[i] && a[i] == b[i]) i++;
  return a[i] - b[i];
}

int strcoll() __attribute__((alias("strcmp")));

int strncmp(const unsigned char *a, const unsigned char *b, size_t most) {
  for (size_t i = 0; i < most; i++)
    if (a[i] != b[i] || !a[i]) return a[i] - b[i];
  return 0;
}

int tolower(int c);

int strncasecmp(const unsigned char *a, const unsigned char *b, size_t most) {
  for (size_t i = 0; i < most; i++) {
    int difference = tolower(a[i]) - tolower(b[i]);
    if (difference || !a[i]) return difference;
  }
  return 0;
}

int strcasecmp(const unsigned char *a, const unsigned char *b) { return strncasecmp(a, b, -1); }

char *stpcpy(char *to, const char *from) {
  size_t i = 0;
  while ((to[i] = from[i])) i++;
  return to + i;
}

char *strcpy(char *to, const char *from) {
  stpcpy(to, from);
  return to;
}

char *stpncpy(char *to, const char *from, size_t size) {
  size_t length = strnlen(from, size);
  memcpy(to, from, length);
  return memset(to + length, 0, size - length);
}

char *strncpy(char *to, const char *from, size_t size) {
  stpncpy(to, from, size);
  return to;
}

char *strcat(char *to, const char *from) {
  stpcpy(to + strlen(to), from);
  return to;
}

char *strncat(char *to, const char *from, size_t most) {
  char *end = to + strlen(to);
  size_t length = strnlen(from, most);
  memcpy(end, from, length);
  end[length] = 0;
  return to;
}

char *strndup(const char *text, size_t most) {
  size_t length = strnlen(text, most);
  char *copy = malloc(length + 1);
  if (!copy) return 0;
  memcpy(copy, text, length);
  copy[length] = 0;
  return copy;
}

char *strdup(const char *text) { return strndup(text, -1); }

void *mempcpy(char *to, const void *from, size_t size) { return memcpy(to, from, size) + size; }

void bcopy(const void *from, void *to, size_t size) { memmove(to, from, size); }

void bzero(void *to, size_t size) { memset(to, 0, size); }

void explicit_bzero() __attribute__((alias("bzero")));

void *memchr(unsigned char *bytes, int wanted, size_t size) {
  for (size_t i = 0; i < size; i++)
    if (bytes[i] == (unsigned char)wanted) return bytes + i;
  return 0;
}

void *memccpy(char *to, char *from, int last, size_t size) {
  char *found = memchr(from, last, size);
  char *end = mempcpy(to, from, found ? found - from + 1 : size);
  return found ? end : 0;
}

void *memmem(char *bytes, size_t size, const void *part, size_t length) {
  for (size_t i = 0; i + length <= size; i++)
    if (memcmp(bytes + i, part, length) == 0) return bytes + i;
  return 0;
}

void *memrchr(unsigned char *bytes, int wanted, size_t size) {
  while (size--)
    if (bytes[size] == (unsigned char)wanted) return bytes + size;
  return 0;
}

char *strchr(char *text, int wanted) {
  for (size_t i = 0;; i++) {
    if (text[i] == (char)wanted) return text + i;
    if (!text[i]) return 0;
  }
}

char *strrchr(char *text, int wanted) {
  return memrchr((unsigned char *)text, wanted, strlen(text) + 1);
}

char *index() __attribute__((alias("strchr")));
char *rindex() __attribute__((alias("strrchr")));

char *strchrnul(char *text, int wanted) { return strchr(text, wanted) ?: text + strlen(text); }

size_t strspn(const char *text, char *accepted) {
  size_t length = 0;
  while (text[length] && strchr(accepted, text[length])) length++;
  return length;
}

size_t strcspn(const char *text, char *rejected) {
  size_t length = 0;
  while (!strchr(rejected, text[length])) length++;
  return length;
}

char *strpbrk(char *text, char *wanted) {
  text += strcspn(text, wanted);
  return *text ? text : 0;
}

char *strstr(char *text, const char *part) {
  for (;; text++) {
    size_t i = 0;
    while (part[i] && text[i] == part[i]) i++;
    if (!part[i]) return text;
    if (!*text) return 0;
  }
}

char *strsep(char **rest, char *separators) {
  char *token = *rest;
  if (!token) return 0;
  char *end = strpbrk(token, separators);
  if (end) *end++ = 0;
  *rest = end;
  return token;
}

char *strtok_r(char *text, char *separators, char **rest) {
  if (!text) text = *rest;
  text += strspn(text, separators);
  char *end = text + strcspn(text, separators);
  if (*end) *end++ = 0;
  *rest = end;
  return *text ? text : 0;
}

char *strtok(char *text, char *separators) {
  static char *rest;
  return strtok_r(text, separators, &rest);
}
