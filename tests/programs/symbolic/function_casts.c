// verify --config svcomp
/* A function is called through the other types that it is converted to, directly or not. */
void reach_error(void);
struct a;
struct b;
struct c;
static int calls;

static void count_a(struct a *a) { calls++; }
static void count_b(struct b *b) { calls++; }

int main(void) {
  void (*direct)(struct c *) = (void (*)(struct c *))count_a;
  void *erased = count_b;
  void (*indirect)(long) = erased;
  direct(0);
  indirect(0);
  if (calls != 2) reach_error();
}
