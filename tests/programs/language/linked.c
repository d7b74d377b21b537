// tagc run linked_other.c => exit 0
#include "check.h"
int tentative, other(void);
extern int shared[];
static int own = 1;
inline int twice(int n) { return 2 * n; }
__attribute__((weak)) int chosen(void) { return 1; }
void missing(void);
void never_called(void) { missing(); }
// The library goes on using its own.
unsigned long strlen(const char *text) { return 99 + !text; }
int main(void) {
  if (sizeof(long) != 8) missing();
  CHECK(other() == 2 && own == 1 && tentative == 3 && shared[1] == 5 && twice(2) == 4 && chosen() == 2);
  CHECK(strlen("") == 99 && atoi("12") == 12);
}
