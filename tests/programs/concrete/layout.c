/* Sizes, alignments, bit-fields and unions. */
#include <assert.h>
#include <stddef.h>
#include <string.h>

struct mixed { char a; long double b; short c; };
struct __attribute__((packed)) tight { char a; int b; unsigned c : 9, d : 20; };
#pragma pack(push, 2)
struct paired { char a; long b; };
#pragma pack(pop)
struct raised { char a; _Alignas(32) char b; };
struct fields { char a; int b : 3; int : 0; unsigned c : 30; unsigned long d : 40; _Bool e : 1; };
struct open { int length; short items[]; };
struct nested { int a; union { struct { char b, c; }; short both; }; };
enum __attribute__((packed)) tiny { FIRST, LAST = 200 };
enum vast { LARGE = 1L << 40 };

int main(void) {
  assert(sizeof(struct mixed) == 48 && offsetof(struct mixed, c) == 32);
  assert(sizeof(struct tight) == 9 && sizeof(struct paired) == 10);
  assert(sizeof(struct raised) == 64 && _Alignof(struct raised) == 32);
  assert(sizeof(struct fields) == 16 && sizeof(struct open) == 4);
  assert(offsetof(struct open, items[3]) == 10 && sizeof(enum tiny) == 1 && sizeof LARGE == 8);

  struct fields f = {.b = 3, .c = 1, .d = -1, .e = 2};
  assert(++f.b == -4 && f.c - 2 < 0 && f.d + 1 == 0 && f.e == 1 && (f.b = 13) == -3);
  struct tight t = {1, 2, 511, 0x12345};
  unsigned raw;
  memcpy(&raw, (char *)&t + 5, sizeof raw);
  assert((raw & 0x1fffffff) == (0x12345 << 9 | 511));
  struct nested n = {.both = 0x0102};
  assert(n.b == 2 && n.c == 1);
  assert(0); // FALSE
}
