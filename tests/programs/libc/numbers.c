// tagc run --policy pvi => exit 0
// prints: 12 [x] 0 12
// prints: -31 [] 0 18446744073709551585
// prints: 0 [x] 0 0
// prints: 63 [] 0 63
// prints: 0 [-] 0 0
// prints: 9223372036854775807 [] 34 9223372036854775808
// prints: -9223372036854775808 [] 0 9223372036854775808
// prints: -1 [] 0 18446744073709551615
// prints: 0x1.999999999999ap-4 [] 0 0x1.99999ap-4 0xc.ccccccccccccccdp-7
// prints: -0x1.4p+2 [x] 0 -0x1.4p+2 -0xap-1
// prints: 0x1p+0 [e] 0 0x1p+0 0x8p-3
// prints: 0x1p+0 [e+] 0 0x1p+0 0x8p-3
// prints: 0x0p+0 [.] 0 0x0p+0 0x0p+0
// prints: 0x1.8p+0 [] 0 0x1.8p+0 0xcp-3
// prints: 0x0p+0 [x.p1] 0 0x0p+0 0x0p+0
// prints: 0x0.0000000000001p-1022 [] 0 0x0p+0 0x8p-1077
// prints: 0x1.78287f49c4a1dp+129 [] 0 inf 0xb.c143fa4e250eb31p+126
// prints: inf [] 34 inf 0xc.2d7c194b0fe2338p+3315
// prints: 0x0.00000000007e8p-1022 [] 34 0x0p+0 0xf.d00b897478238d1p-1067
// prints: 0x0p+0 [] 34 0x0p+0 0x0p+0
// prints: inf [init] 0 inf inf
// prints: -nan [] 0 -nan -nan
// prints: 0x1p+53 [] 0 0x1p+53 0x8.0000000000004p+50
// prints: 1295 42 2.5 -5
// prints: -3 -1 3 -3
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  const char *integers[] = {" +12x", "-0x1F", "0x", "077", "-", "9223372036854775808", "-9223372036854775808", "-1"};
  for (size_t i = 0; i < sizeof integers / sizeof *integers; i++) {
    char *end;
    errno = 0;
    long value = strtol(integers[i], &end, 0);
    printf("%ld [%s] %d %lu\n", value, end, errno, strtoul(integers[i], NULL, 0));
  }
  const char *floats[] = {"0.1",  "-.5e+1x", "1e",    "1e+",      ".",      "0x1.8",     "0x.p1", "0X1P-1074",
                          "1e39", "1e999",   "1e-320", "1e-99999999999", "infinit", "-NaN(a_1)", "9007199254740993"};
  for (size_t i = 0; i < sizeof floats / sizeof *floats; i++) {
    char *end;
    errno = 0;
    double value = strtod(floats[i], &end);
    printf("%a [%s] %d", value, end, errno);
    printf(" %a %La\n", strtof(floats[i], NULL), strtold(floats[i], NULL));
  }
  printf("%ld %d %g %jd\n", strtol("zz", NULL, 36), atoi("42abc"), atof("2.5"), strtoimax("-101", NULL, 2));
  div_t d = div(-7, 2);
  printf("%d %d %ld %lld\n", d.quot, d.rem, labs(-3), lldiv(7, -2).quot);
}
