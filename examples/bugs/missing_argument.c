// A read of more `...` arguments than were passed.
// tagc run --policy pvi => failstop LoadT
#include <stdarg.h>
static void take_two(int count, ...) {
  va_list list;
  va_start(list, count);
  for (int i = 0; i < 2; i++) count = va_arg(list, int); // here
  va_end(list);
}

int main(void) {
  take_two(1, 1);
}
