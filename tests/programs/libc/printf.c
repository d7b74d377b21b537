// tagc run --policy pvi => exit 0
// prints: [-2147483648] [   42] [42   ] [-0042] [+0] [ 7] [005] [    -005] []
// prints: [4294967295] [10] [010] [0] [ff] [0XFF] [0x000000ff] [0] [0b101]
// prints: [-56] [44] [-25536] [-9223372036854775808] [18446744073709551615] [4] [10000000000]
// prints: [   1] [1   ] [001] [1] [%] [%y]
// prints: [x] [    ab] [ab    ] [abc] [    x] [q] [r  ] [  s]
// prints: [(null)] [] [(nil)] [    0x10] [wide] [   wi] [w]
// prints: [three] [  26] [2.5000] [5.5] [1a]
// prints: [No such file or directory] [No]
// prints: 27 32 33
// prints: 10 [abc-   ]
// prints: 10 [a      ]
// prints: 7 [  a=0.2]
// prints: 100002 3
// prints: -1 1
// prints: 8 [made 007]
// prints: direct
#define _GNU_SOURCE
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  printf("[%d] [%5d] [%-5d] [%05d] [%+d] [% d] [%.3d] [%8.3d] [%.0d]\n", INT_MIN, 42, 42, -42, 0, 7, 5, -5, 0);
  printf("[%u] [%o] [%#o] [%#.0o] [%x] [%#X] [%#010x] [%#x] [%#b]\n", -1, 8, 8, 0, 255, 255, 255, 0, 5);
  printf("[%hhd] [%hhu] [%hd] [%ld] [%llu] [%zu] [%" PRIx64 "]\n", 200, 300, 40000, LONG_MIN, ULLONG_MAX, sizeof(int),
         UINT64_C(1) << 40);
  printf("[%*d] [%*d] [%.*d] [%.*d] [%%] [%y]\n", 4, 1, -4, 1, 3, 1, -3, 1);
  char unterminated[3] = {'a', 'b', 'c'};
  printf("[%s] [%6s] [%-6s] [%.3s] [%5.1s] [%c] [%-3c] [%3c]\n", "x", "ab", "ab", unterminated, "xyz", 'q', 'r', 's');
  printf("[%s] [%.2s] [%p] [%8p] [%ls] [%5.2ls] [%lc]\n", (char *)0, (char *)0, NULL, (void *)16, L"wide", L"wide", L'w');
  printf("[%3$s] [%1$*4$d] [%2$.*4$f] [%5$Lg] [%1$x]\n", 26, 2.5, "three", 4, 5.5L);

  int before;
  signed char small;
  errno = ENOENT;
  int length = printf("[%m]%n [%.2m]%hhn\n", &before, &small);
  printf("%d %d %d\n", before, small, length);

  char exact[8], *made;
  printf("%d [%s]\n", snprintf(exact, sizeof exact, "%s-%5d|", "abc", 12), exact);
  printf("%d [%s]\n", snprintf(exact, sizeof exact, "%-9s|", "a"), exact);
  printf("%d [%s]\n", sprintf(exact, "%3s%c%.1f", "a", '=', 0.25), exact);
  printf("%d %d\n", snprintf(NULL, 0, "%100000d%s", 1, "ab"), snprintf(exact, 1, "%d", 123) + exact[0]);
  printf("%d", snprintf(exact, sizeof exact, "%lc", 0xe9));
  printf(" %d\n", errno == EILSEQ);
  length = asprintf(&made, "%s %03d", "made", 7);
  printf("%d [%s]\n", length, made);
  free(made);
  fflush(stdout);
  dprintf(1, "%s\n", "direct");
}
