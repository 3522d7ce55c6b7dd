/* A thread gives UNKNOWN by name. */
#include <assert.h>
#include <pthread.h>

static int flag;

static void *raise_flag(void *unused) {
  flag = 1;
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, raise_flag, 0);
  assert(flag == 0); // UNKNOWN: pthread_create
}
