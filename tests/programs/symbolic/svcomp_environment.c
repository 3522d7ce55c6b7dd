// verify --config svcomp
/* Undefined functions write nothing, their pointers stay outside, and allocation succeeds. */
void reach_error(void);
void *malloc(unsigned long);
int *touch(int *cell);

int main(void) {
  int handed = 1;
  *touch(&handed) = 2;
  if (handed != 1) reach_error();
  if (!malloc(1)) reach_error();
}
