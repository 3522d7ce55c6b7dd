/* Braces, their elision, designators and strings, for static and automatic objects. */
#include <assert.h>
#include <string.h>
#include <wchar.h>

struct point { int x, y; };
struct shape { char name[4]; struct point corners[2]; unsigned open : 1, sides : 4; };
struct ring { struct ring *next; int value; };

#define SHAPES {"abcd", 1, 2, 3, 4, 1, 9, [2].corners[1].x = 5, 6, 1, [1] = {"e", {[1] = {7}}}}

static struct shape fixed[] = SHAPES;
static int ranged[] = {[1 ... 3] = 8, [2] = 0, 9, 10};
static struct ring second, first = {&second, 1}, second = {&first, 2};
static const int base = 4;
static int derived = base + 1, *inside = &ranged[4], *literal = (int[]){11, 12};
static struct { int length; char text[]; } flexible = {2, "hi"};
static struct { struct point p; } reset = {.p.y = 1, .p = {2}};
static union { char c; int i; } switched = {.i = -1, .c = 1};

static void check(struct shape *s) {
  assert(!memcmp(s[0].name, "abcd", 4) && s[0].corners[1].y == 4 && s[0].sides == 9);
  assert(s[1].name[1] == 0 && s[1].corners[1].x == 7 && s[1].corners[1].y == 0);
  assert(s[2].corners[1].x == 5 && s[2].corners[1].y == 6 && s[2].open && !s[2].sides);
}

int main(void) {
  struct shape local[] = SHAPES;
  check(fixed);
  check(local);
  assert(sizeof local == 3 * sizeof *local && sizeof ranged == 5 * sizeof(int));
  assert(ranged[1] == 8 && ranged[2] == 0 && ranged[3] == 9 && *inside == 10);
  assert(first.next->next == &first && derived == 5 && literal[1] == 12);
  assert(flexible.text[1] == 'i' && reset.p.x == 2 && reset.p.y == 0 && switched.i == 1);
  int calls = 0, once[] = {[0 ... 2] = ++calls}, braced = {3};
  assert(calls == 1 && once[2] == 1 && braced == 3);
  struct point p = {1, 2}, copies[2] = {p, 3};
  p = (struct point){p.y, p.x};
  assert(p.x == 2 && p.y == 1 && copies[0].y == 2 && copies[1].x == 3);
  wchar_t wide[] = L"é" "x";
  assert(sizeof wide == 12 && wide[0] == 0xe9 && sizeof "é\0\x41" == 5);
  assert(0); // FALSE
}
