// tagc check qualifiers => findings
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
void figure_6_4(void) {
  char *s, *t;
  s = getenv("PATH");
  t = s;
  printf("%s", t);
  printf(t); // here
  fprintf(stderr, t); // here
}
void copies(void) {
  char dirty[32], clean[32], made[32], joined[32] = "";
  strcpy(dirty, getenv("A"));
  strcpy(clean, "%%");
  printf(clean);
  printf(dirty); // here
  snprintf(made, sizeof made, "%s", dirty);
  printf(made); // here
  strcat(joined, clean);
  printf(joined);
  printf(strdup(clean));
  printf(strdup(dirty)); // here
  printf(strchr(dirty, 'x')); // here
}
void measures(void) {
  char format[16];
  sprintf(format, "%%%zus", strlen(getenv("A")));
  printf(format, "");
}
void reads(void) {
  char a[8], b[8], c[8], d[8], e[8], *line = 0;
  size_t size;
  fgets(a, 8, stdin);
  read(0, b, 8);
  scanf("%7s", c);
  sscanf(a, "%7s", d);
  e[0] = toupper(getchar());
  getline(&line, &size, stdin);
  printf(a); // here
  printf(b); // here
  printf(c); // here
  printf(d); // here
  printf(e); // here
  printf(line); // here
}
void splits(void) {
  strtok(getenv("A"), ":");
  printf(strtok(NULL, ":")); // here
}
void writes_through_a_search(void) {
  char text[] = "a=b";
  *strchr(text, '=') = getchar();
  printf(text); // here
}
static int compare(const void *a, const void *b) { return printf(*(char *const *)a); } // here
int main(int argc, char **argv) {
  qsort(argv, argc, sizeof *argv, compare);
  printf(argv[0]); // here
}
