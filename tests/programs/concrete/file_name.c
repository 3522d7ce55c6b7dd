/* The preprocessor knows the name of the file. */
#include <assert.h>
#include <string.h>

int main(void) {
  assert(strstr(__FILE__, "file_name.c"));
  assert(!strcmp(__FILE__, "<stdin>")); // FALSE
}
