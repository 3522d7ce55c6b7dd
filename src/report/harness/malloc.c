
extern void *__libc_calloc(__SIZE_TYPE__ count, __SIZE_TYPE__ size);
extern char __executable_start[], etext[];

/* Only the program's own allocations fail, and not those of the C library. */
static void *allocate(__SIZE_TYPE__ count, __SIZE_TYPE__ size, char *caller) {
  static unsigned long next;
  int is_own = caller >= __executable_start && caller < etext;
  return is_own && next < COUNT(refusals) && refusals[next++] ? 0 : __libc_calloc(count, size);
}

void *malloc(__SIZE_TYPE__ size) { return allocate(1, size, __builtin_return_address(0)); }

void *calloc(__SIZE_TYPE__ count, __SIZE_TYPE__ size) {
  return allocate(count, size, __builtin_return_address(0));
}
