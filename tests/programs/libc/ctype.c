// tagc run --policy pvi => exit 0
// prints: class 0: 48-57 65-90 97-122
// prints: class 1: 65-90 97-122
// prints: class 2: 9-9 32-32
// prints: class 3: 0-31 127-127
// prints: class 4: 48-57
// prints: class 5: 33-126
// prints: class 6: 97-122
// prints: class 7: 32-126
// prints: class 8: 33-47 58-64 91-96 123-126
// prints: class 9: 9-13 32-32
// prints: class 10: 65-90
// prints: class 11: 48-57 65-70 97-102
// prints: A{z@ -1 233
// prints: C . 1
#include <ctype.h>
#include <locale.h>
#include <stdio.h>

int main(void) {
  int (*tests[])(int) = {isalnum, isalpha, isblank, iscntrl, isdigit, isgraph,
                         islower, isprint, ispunct, isspace, isupper, isxdigit};
  for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
    printf("class %zu:", i);
    for (int c = EOF; c < 256; c++)
      if (tests[i](c) && (c == 0 || !tests[i](c - 1))) printf(" %d", c);
      else if (!tests[i](c) && c > 0 && tests[i](c - 1)) printf("-%d", c - 1);
    putchar('\n');
  }
  printf("%c%c%c%c %d %d\n", toupper('a'), toupper('{'), tolower('Z'), tolower('@'), tolower(EOF), toupper(0xe9));
  printf("%s %s %d\n", setlocale(LC_ALL, NULL), localeconv()->decimal_point, !setlocale(LC_ALL, "no_SUCH"));
}
