// verify --config svcomp
/* A system function that is given a function is not taken to ignore it. */
#include <assert.h>
#include <search.h>

void reach_error(void);
static int visits;
static void visit(const void *node, VISIT order, int depth) { visits++; }

int main(void) {
  twalk(&visits, visit);
  if (!visits) reach_error(); // UNKNOWN: `twalk`
}
