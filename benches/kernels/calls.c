// Small functions: recursion, calls through pointers, results through pointers, and structs by value.
#include <stdio.h>
#include <stdlib.h>

static int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }

static int takeuchi(int x, int y, int z) {
  if (y >= x) return z;
  return takeuchi(takeuchi(x - 1, y, z), takeuchi(y - 1, z, x), takeuchi(z - 1, x, y));
}

static unsigned twice(unsigned x) { return 2 * x + 1; }
static unsigned mixed(unsigned x) { return x ^ x >> 7; }
static unsigned (*const steps[])(unsigned) = {twice, mixed, mixed};

static void divide(unsigned a, unsigned b, unsigned *quotient, unsigned *rest) {
  *quotient = a / b;
  *rest = a % b;
}

static unsigned digit_sum(unsigned n) {
  unsigned sum = 0, digit;
  while (n) {
    divide(n, 10, &n, &digit);
    sum += digit;
  }
  return sum;
}

struct range { long low, high; };
static struct range widen(struct range r, long x) { return (struct range){x < r.low ? x : r.low, x > r.high ? x : r.high}; }

int main(int argc, char **argv) {
  unsigned sum = 0;
  struct range seen = {0, 0};
  for (int round = atoi(argv[argc - 1]); round > 0; round--) {
    sum += fibonacci(22) + takeuchi(18, 12, 6);
    for (int i = 0; i < 30000; i++) sum = steps[i % 3](sum);
    for (int i = 0; i < 2000; i++) seen = widen(seen, digit_sum(sum + i));
  }
  printf("%u %ld\n", sum, seen.high);
}
