// verify --config svcomp
/* A function is called through any type that its pointer's bytes are viewed as, and with any
   number of arguments, also when it is kept outside the program. */
void reach_error(void);
void *somewhere(void);
struct a;
struct b;
struct c;
struct d;
struct e;
union either { void (*a)(struct a *); void (*b)(struct b *); };
struct base { int kind; void (*run)(struct c *); };
struct derived { int kind; void (*run)(struct d *); int more; };
static int calls;

static void count_a(struct a *a) { calls++; }
static void count_d(struct d *d) { calls++; }
static void count_e(struct e *e) { calls++; }

int main(void) {
  union either own = {count_a};
  own.b(0);
  union either *foreign = somewhere();
  foreign->a = count_a;
  foreign->b(0);

  void *erased = somewhere();
  struct derived *derived = erased;
  struct base *base = erased;
  derived->run = count_d;
  base->run(0);
  base->run = (void (*)(struct c *))count_e;
  ((void (*)(struct e *, int))base->run)(0, 1);

  struct { char before[16]; void (*run)(struct e *); } shifted = {.run = count_e};
  (*(void (**)(struct a *))(shifted.before + 16))(0);
  if (calls != 5) reach_error();
}
