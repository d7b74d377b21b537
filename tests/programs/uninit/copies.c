// tagc run --policy uninit => exit 0
// tagc run --policy pvi --policy uninit => exit 0
// prints: 1 300 5 7 3 9 ab 12 1.5
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

struct flags { unsigned low : 3, middle : 9, high : 4, spare : 5; };
struct record { char tag; int set, unset; };

static struct record through(struct record record) { return record; }
static int by_set(const void *a, const void *b) { return ((struct record *)a)->set - ((struct record *)b)->set; }

int main(void) {
  struct flags flags, moved;
  flags.middle = 300, flags.low = 1, flags.high = 5;
  char odd[sizeof flags + 3];
  memcpy(odd + 3, &flags, sizeof flags);
  for (size_t i = 0; i < sizeof flags; i++) ((char *)&moved)[i] = odd[3 + i];

  struct record *records = malloc(2 * sizeof *records);
  records[0].set = 9, records[1].set = 7;
  qsort(records, 2, sizeof *records, by_set);
  records = realloc(records, 3 * sizeof *records);
  records[2] = through(records[1]);

  unsigned char bits[2];
  bits[1] |= 3, bits[1] &= ~4;
  union { unsigned word; unsigned char first; } half;
  half.first = 0;
  int unset, sum = unset + 1, zeros[3] = {1}, number;
  (void)sum;
  if ((half.word & 0xff) || (unsigned char)half.word || (unset & 0) || zeros[2]) return 1;
  if (((int *)calloc(2, sizeof(int)))[1]) return 2;
  if (*(char *)mmap(0, 1, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) return 3;

  char text[16];
  double real;
  snprintf(text, sizeof text, "%s", "ab");
  sscanf("12 1.5", "%d %lf", &number, &real);
  printf("%d %d %d %d %d %d %s %d %g\n", moved.low, moved.middle, moved.high, records[0].set, bits[1] & 7,
         records[2].set, text, number, real);
}
