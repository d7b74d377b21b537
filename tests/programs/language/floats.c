// tagc run --policy pvi => exit 0
#include "check.h"
#include <float.h>
#include <math.h>
static long double third(long double x, int n, float by) { return n ? third(x / by, n - 1, by) : x; }
int main(void) {
  double zero = 0, nan = zero / zero;
  float tenth = 0.1f;
  CHECK(tenth != 0.1 && (float)0.1 == tenth && tenth * 10 == 1 && 1 / -zero < 0 && !-zero);
  CHECK(nan != nan && !(nan < 1) && !(nan >= 1) && nan && isnan(nan));
  CHECK((int)-2.9 == -2 && (unsigned long)1e19 == 10000000000000000000ul && (double)~0ul == 0x1p64);
  CHECK(1 + LDBL_EPSILON > 1 && (double)(1 + LDBL_EPSILON) == 1 && third(81, 3, 3) == 3);
  int whole = 7;
  whole *= 1.5;
  CHECK(whole == 10 && tenth++ == 0.1f && tenth > 1);
}
