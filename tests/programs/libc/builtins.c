// tagc run --policy pvi => exit 0
// prints: 31 0 1 1 1 30 100 1000000 | 63 0 1 1 1 62 100000000000000
// prints: 0 31 1 1 32 0 0 80 | 32 31 1 1 32 31 8000000000
// prints: 11 9 3 1 10 10 a a1000 | 8 9 7 1 10 7 a10000000f000
// prints: 0 1 31 1 2 30 feff feffffff | 0 1 63 1 2 62 feffffffffffffff
#include <endian.h>
#include <stdio.h>

int main(void) {
  volatile unsigned long values[] = {1, 0x80000000, 0x00f0000000100a00, -2UL};
  for (int i = 0; i < 4; i++) {
    unsigned long x = values[i];
    printf("%d %d %d %d %d %d %x %x", __builtin_clz(x), __builtin_ctz(x), __builtin_popcount(x), __builtin_parity(x),
           __builtin_ffs(x), __builtin_clrsb(x), __builtin_bswap16(x), htobe32(x));
    printf(" | %d %d %d %d %d %d %lx\n", __builtin_clzl(x), __builtin_ctzll(x), __builtin_popcountl(x),
           __builtin_parityll(x), __builtin_ffsl(x), __builtin_clrsbl(x), __builtin_bswap64(x));
  }
}
