/* The searches end once all that is left to them lies behind an approximation. */
void reach_error(void);
void subscribe(void (*)(void));
static int events;

static void on_event(void) { events++; }

int main(void) {
  subscribe(on_event);
  if (events > 0) reach_error(); // UNKNOWN: approximation
}
