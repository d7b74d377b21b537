// With part.c it prints "two words" and exits with 21, if each gets its flags from ../build/compile_commands.json.
#include <part.h>
#include <stdio.h>

int main(void) {
  puts(NAME);
  return part() + PART;
}
