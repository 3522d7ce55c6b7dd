
extern void *mmap64(void *start, __SIZE_TYPE__ size, int access, int flags, int file, long long at);

/* Makes the memory that pointers from outside lead to. Pages that are in use are left alone. */
static void provide(unsigned long address) {
  enum { PAGE = 4096, READ_WRITE = 3, PRIVATE_ANONYMOUS_NOREPLACE = 0x100022 };
  for (unsigned long page = address / PAGE - 1; page != address / PAGE + 4; page++)
    mmap64((void *)(page * PAGE), PAGE, READ_WRITE, PRIVATE_ANONYMOUS_NOREPLACE, -1, 0);
}
