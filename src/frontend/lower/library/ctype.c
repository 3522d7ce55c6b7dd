/* The "C" locale. The tests give the same nonzero values as glibc's. */

int isupper(int c) { return c >= 'A' && c <= 'Z' ? 0x100 : 0; }
int islower(int c) { return c >= 'a' && c <= 'z' ? 0x200 : 0; }
int isalpha(int c) { return isupper(c) || islower(c) ? 0x400 : 0; }
int isdigit(int c) { return c >= '0' && c <= '9' ? 0x800 : 0; }
int isxdigit(int c) { return isdigit(c) || ((c | 32) >= 'a' && (c | 32) <= 'f') ? 0x1000 : 0; }
int isspace(int c) { return c == ' ' || (c >= '\t' && c <= '\r') ? 0x2000 : 0; }
int isprint(int c) { return c >= ' ' && c <= '~' ? 0x4000 : 0; }
int isgraph(int c) { return c > ' ' && c <= '~' ? 0x8000 : 0; }
int isblank(int c) { return c == ' ' || c == '\t'; }
int iscntrl(int c) { return (c >= 0 && c < ' ') || c == 127 ? 2 : 0; }
int isalnum(int c) { return isalpha(c) || isdigit(c) ? 8 : 0; }
int ispunct(int c) { return isgraph(c) && !isalnum(c) ? 4 : 0; }
int isascii(int c) { return c >= 0 && c <= 127; }
int toascii(int c) { return c & 127; }

/* glibc takes a negative `char` for the byte that it stands for. */
static int __as_byte(int c) { return c >= -128 && c < EOF ? c + 256 : c; }

int tolower(int c) { return isupper(c) ? c + 32 : __as_byte(c); }
int toupper(int c) { return islower(c) ? c - 32 : __as_byte(c); }
