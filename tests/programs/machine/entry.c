// tagc run --entry begin -- one "two words" => exit 3
// tagc run => rejected
// prints: two words
#include <stdio.h>
static int begin(int count, char **words) { return puts(words[2]), count; }
