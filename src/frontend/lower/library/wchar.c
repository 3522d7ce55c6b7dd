size_t wcslen(const int *text) {
  size_t length = 0;
  while (text[length]) length++;
  return length;
}

int wcscmp(const int *a, const int *b) {
  size_t i = 0;
  while (a[i] && a[i] == b[i]) i++;
  return (a[i] > b[i]) - (a[i] < b[i]);
}

int *wcscpy(int *to, const int *from) { return memcpy(to, from, (wcslen(from) + 1) * sizeof *to); }
