// tagc run --policy pvi => exit 0
// prints: 3: 12 -31 15 13
// prints: 3: 12 45 6
// prints: 2: 2 1
// prints: 3: -3 511 18446744073709551615
// prints: 4: 15 -3 inf 0.1000000000000000000014
// prints: 4: abc def]- yz tail
// prints: -1 -1 0 1
// prints: 2: 10 20, then x
// prints: 1: 3.25, end 1
// prints: -1 -1
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  int a = 0, b = 0, c = 0, n = 0, r;
  r = sscanf(" 12,-0x1f 017", "%d,%i%i%n", &a, &b, &c, &n);
  printf("%d: %d %d %d %d\n", r, a, b, c, n);
  r = sscanf("12345 % 6", "%2d%*1d%d %% %d", &a, &b, &c);
  printf("%d: %d %d %d\n", r, a, b, c);
  r = sscanf("1 2", "%2$d %1$d", &a, &b);
  printf("%d: %d %d\n", r, a, b);

  signed char tiny;
  short half;
  unsigned long long large;
  r = sscanf("-3 777 ffffffffffffffff", "%hhd %ho %llx", &tiny, &half, &large);
  printf("%d: %d %d %llu\n", r, tiny, half, large);

  float f;
  double d, e;
  long double l;
  r = sscanf("1.5e1 -0x1.8p1 INFINITY .1", "%f %la %lg %Lf", &f, &d, &e, &l);
  printf("%d: %g %g %g %.22Lf\n", r, f, d, e, l);

  char word[4], set[8], two[2], *made;
  r = sscanf("abcdef]-x12;yz tail", "%3s%7[]a-f-]%*[^;];%2c %ms", word, set, two, &made);
  printf("%d: %s %s %.2s %s\n", r, word, set, two, made);
  free(made);
  printf("%d %d %d %d\n", sscanf("", "%d", &a), sscanf("  ", "%s", word), sscanf("x", "%d", &a), sscanf("1", "%d%d", &a, &b));

  FILE *file = tmpfile();
  fputs("10 20x\n3.25\n", file);
  rewind(file);
  r = fscanf(file, "%d%d%d", &a, &b, &c);
  printf("%d: %d %d, then %c\n", r, a, b, getc(file));
  r = fscanf(file, "%lf ", &d);
  printf("%d: %g, end %d\n", r, d, feof(file));
  printf("%d %d\n", fscanf(file, "%d", &a), scanf("%d", &a));
  fclose(file);
}
