// tagc run --policy pvi => exit 0
#include "check.h"
#include <limits.h>
#include <stdint.h>
enum sign { NEGATIVE = -1, ZERO, POSITIVE };
int main(void) {
  int min = INT_MIN, minus = -1;
  unsigned char byte = 250;
  signed char small = 127;
  _Bool flag = 256;
  CHECK(minus < 0 && !(minus < 0u) && minus < 0l && minus / 2 == 0 && -7 % 3 == -1 && minus >> 1 == -1);
  CHECK((byte += 10) == 4 && ++small == -128 && flag == 1 && (flag -= 1) == 0 && --flag == 1);
  CHECK((unsigned)min - 1 == INT_MAX && (uint64_t)minus == UINT64_MAX && (uint32_t)minus + 1l == 1l << 32);
  CHECK(sizeof(byte + byte) == 4 && sizeof 0x80000000 == 4 && sizeof 2147483648 == 8 && '\xff' == -1);
  CHECK((enum sign)minus == NEGATIVE && POSITIVE == 1 && 0b101 == 5);
  unsigned __int128 wide = (unsigned __int128)UINT64_MAX * UINT64_MAX;
  CHECK(wide >> 64 == UINT64_MAX - 1 && (uint64_t)wide == 1 && wide / UINT64_MAX == UINT64_MAX);
  __int128 high = (__int128)1 << 100;
  CHECK(high && -high < 0 && (high ? 1 : 0) && (double)high == 0x1p100);
  switch (high) {
  case 0: CHECK(0);
  case (__int128)1 << 100: return 0;
  }
  CHECK(0);
}
