// tagc run --policy pvi => exit 0
#include "check.h"
#include <stdarg.h>
#include <stddef.h>
#include <string.h>
struct point { int x, y; };
struct shape { char kind; union { struct point centre; struct { short w, h; }; }; int *link; };
struct list { int length; long items[]; };
struct __attribute__((packed)) tight { char c; long n; };
static struct point swapped(struct point p) { return (struct point){p.y, p.x}; }
static struct shape linked(struct shape s, int *to) { s.link = to; return s; }
static int total(int count, ...) {
  va_list points;
  int sum = 0;
  va_start(points, count);
  while (count--) sum += va_arg(points, struct point).y;
  va_end(points);
  return sum;
}
int main(void) {
  struct point a = {1, 2}, b, c;
  b = c = swapped(swapped(swapped(a)));
  CHECK(a.x == 1 && b.x == 2 && c.y == 1 && (a.x ? b : a).x == 2 && swapped(a).y == 1 && total(2, a, b) == 3);
  struct shape s = {.w = 3, .h = 4, .kind = 'r'};
  CHECK(*linked(s, &a.y).link == 2 && !s.link && s.centre.x == (4 << 16 | 3) && offsetof(struct shape, h) == 6);
  struct point (*indirect)(struct point) = swapped;
  CHECK(indirect(a).x == 2);
  swapped(a);
  struct list *list = malloc(sizeof *list + 2 * sizeof(long));
  list->items[1] = 5;
  struct tight tight[2] = {[1].n = -2};
  CHECK(sizeof tight == 18 && tight[1].n++ == -2 && tight[1].n + list->items[1] == 4);
  free(list);
}
