// tagc run --policy pvi => exit 0
// prints: 144 48 88
// prints: 152 136 128
// prints: 56 280 32 96
// prints: 200 16 8 16 8
// prints: -9223372036854775808 18446744073709551615 -128 4294967295 -128
// prints: 0x1.fffffep+127 0x1p-23 0x1p-1022 0xf.fffffffffffffffp+16380 0x8p-66
// prints: 0x1.921fb54442d18p+1 0x1.5bf0a8b145769p+1 0x1.62e42fefa39efp-1 0x1.26bb1bbb55516p+1 0x1.71547652b82fep+0 0x1.bcb7b1526e50ep-2
// prints: 0x1.45f306dc9c883p-2 0x1.45f306dc9c883p-1 0x1.20dd750429b6dp+0 0x1.6a09e667f3bcdp+0 0x1.6a09e667f3bcdp-1
#include <dirent.h>
#include <fcntl.h>
#include <float.h>
#include <limits.h>
#include <locale.h>
#include <math.h>
#include <setjmp.h>
#include <signal.h>
#include <stdalign.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
#include <wchar.h>

int main(void) {
  printf("%zu %zu %zu\n", sizeof(struct stat), offsetof(struct stat, st_size), offsetof(struct stat, st_mtime));
  printf("%zu %zu %zu\n", sizeof(struct sigaction), offsetof(struct sigaction, sa_flags), sizeof(siginfo_t));
  printf("%zu %zu %zu %zu\n", sizeof(struct tm), sizeof(struct dirent), sizeof(struct flock), sizeof(struct lconv));
  printf("%zu %zu %zu %zu %zu\n", sizeof(jmp_buf), sizeof(fpos_t), sizeof(mbstate_t), alignof(max_align_t), sizeof(int_fast16_t));
  printf("%ld %lu %d %u %d\n", INT64_MIN, SIZE_MAX, INT_LEAST8_MIN, UINT32_MAX, CHAR_MIN);
  printf("%a %a %a %La %La\n", FLT_MAX, FLT_EPSILON, DBL_MIN, LDBL_MAX, LDBL_EPSILON);
  printf("%a %a %a %a %a %a\n", M_PI, M_E, M_LN2, M_LN10, M_LOG2E, M_LOG10E);
  printf("%a %a %a %a %a\n", M_1_PI, M_2_PI, M_2_SQRTPI, M_SQRT2, M_SQRT1_2);
}
