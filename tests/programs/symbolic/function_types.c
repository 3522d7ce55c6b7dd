// verify --config svcomp
/* A call through a pointer does not go to a function of an unrelated type. */
void reach_error(void);
struct port { int (*flush)(struct port *); };
struct disk { int (*eject)(struct disk *); };
struct port *find_port(void);
struct disk *find_disk(void);
static int flushing;

static int eject(struct disk *disk) {
  if (flushing) reach_error();
  return 0;
}

int main(void) {
  find_disk()->eject = eject;
  struct port *port = find_port();
  flushing = 1;
  port->flush(port);
}
