// tagc run --compile-commands ../build part.c => exit 21
// prints: two words
#include <part.h>
#include <stdio.h>

int main(void) {
  puts(NAME);
  return part() + PART;
}
