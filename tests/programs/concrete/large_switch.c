/* A switch with hundreds of cases, on both sides of the sign, is searched by halves. */
#include <assert.h>

#define ONE(n) case (n): return (n) + 1;
#define FOUR(n) ONE(n) ONE(-(n) - 2) ONE(n + 1000) ONE(-(n) - 1000)
#define TWENTY(n) FOUR(n) FOUR(n + 2) FOUR(n + 4) FOUR(n + 6) FOUR(n + 8)
#define ALL TWENTY(0) TWENTY(10) TWENTY(20) TWENTY(30) TWENTY(40) TWENTY(50) TWENTY(60) TWENTY(70)

static int with_sign(int x) { switch (x) { ALL default: return 0; case 500 ... 600: return 7; } }
static int without(unsigned x) { switch (x) { ALL } return 0; }

int main(void) {
  for (int x = -80; x < 80; x++) {
    assert(with_sign(x) == (x % 2 ? 0 : x + 1));
    assert(without(x) == with_sign(x));
  }
  assert(with_sign(550) == 7 && with_sign(601) == 0 && without(-1078) == -1077);
  assert(with_sign(0) == 0); // FALSE
}
