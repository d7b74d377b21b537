// tagc run --policy pvi => exit 0
// prints: xyabc 5 3 0
// prints: 0 0 5
// prints: 11234 c
// prints: -1 1 0 -1
// prints: [two,,three] [three] [wo,,three] [wo,,three] []
// prints: 3 4 1 [three] [,,three]
// prints: [one][two][three]<one>< two><><three>abc
// prints: Success; Permission denied; Memory page has hardware error; Unknown error -5; Segmentation fault
// prints: lib /usr . 4
#define _GNU_SOURCE
#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int sign(int x) { return (x > 0) - (x < 0); }

int main(void) {
  // Each array is exactly as long as it must be, so one byte too many stops the run.
  char three[3] = {'a', 'b', 'c'}, six[6], text[] = "one, two,,three";
  strncat(strcpy(six, "xy"), three, 3);
  printf("%s %zu %zu %d\n", six, strlen(six), strnlen(three, 3), strncmp(three, "abcd", 3));
  strncpy(six, "q", sizeof six);
  printf("%d %d", six[5], memcmp(six, "q\0\0\0\0", 6));
  printf(" %td\n", stpcpy(six, "12345") - six);
  memmove(six + 1, six, 4);
  printf("%s %c\n", six, *(char *)memchr(three, 'c', 100));
  printf("%d %d %d %d\n", sign(strcmp("a", "b")), sign(strcmp("\xff", "a")), strcasecmp("aB", "Ab"), sign(strncasecmp("a", "B", 9)));
  printf("[%s] [%s] [%s] [%s] [%s]\n", strchr(text, 't'), strrchr(text, 't'), strstr(text, "wo"), strpbrk(text, "wx"), strchr(text, 0));
  printf("%zu %zu %d [%s] [%s]\n", strspn(text, "noe"), strcspn(text, " "), !strstr(text, "threes"), strcasestr(text, "THR"),
         (char *)memmem(text, sizeof text, ",,", 2));

  char *copy = strdup(text), *rest = copy, *part = strndup(three, 3);
  for (char *token = strtok(text, ", "); token; token = strtok(NULL, ", "))
    printf("[%s]", token);
  while (rest)
    printf("<%s>", strsep(&rest, ","));
  printf("%s\n", part);
  free(copy), free(part);

  printf("%s; %s; %s; %s; %s\n", strerror(0), strerror(EACCES), strerror(EHWPOISON), strerror(-5), strsignal(11));
  char path[] = "/usr//lib/", other[] = "/usr//lib/", bare[] = "name";
  printf("%s %s %s %d\n", basename(path), dirname(other), dirname(bare), ffs(40));
}
