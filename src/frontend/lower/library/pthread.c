/* With one thread, a lock that is used correctly is always free. */

int pthread_mutex_init(void *mutex, const void *attributes) { return 0; }
int pthread_mutex_lock(void *mutex) { return 0; }
int pthread_mutex_unlock(void *mutex) { return 0; }
int pthread_mutex_destroy(void *mutex) { return 0; }

int pthread_once(int *is_done, void (*initialise)(void)) {
  if (!*is_done) initialise();
  *is_done = 1;
  return 0;
}

void call_once(int *is_done, void (*initialise)(void)) { pthread_once(is_done, initialise); }
