/* The C files here are joined into one unit, which is not preprocessed. */

typedef __typeof__(sizeof 0) size_t;
typedef __builtin_va_list va_list;
enum { EOF = -1, EINVAL = 22, EDOM = 33, ERANGE = 34 };

/* Inputs of the program. */
int __input(void);
size_t __count(void);
void __fill_with_input(void *bytes, size_t size);
/* A decision of the environment. */
_Bool __choice(void);
/* Executions that pass here may not be real ones. */
void __approximate(const char *construct);
/* What follows is not modelled. */
void __unsupported(const char *construct);
void __VERIFIER_assume(int condition);

/* These are modelled at their calls. */
void *malloc(size_t size);
void *memcpy(void *to, const void *from, size_t size);
void *memmove(void *to, const void *from, size_t size);
void *memset(void *to, int byte, size_t size);

static int __errno_value;

int *__errno_location(void) { return &__errno_value; }
