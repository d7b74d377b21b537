// tagc run -D LOOP --max-steps 10000 => limit
// tagc run -D GOTO --max-steps 10000 => limit
// tagc run -D FRAME => limit
// tagc run -D RECURSE => limit
// tagc run --max-memory 100K => exit 2
// tagc run --max-memory 1G => exit 200
#include <stdint.h>
#include <stdlib.h>
static char huge[1 << 23];
static long down(long n) { long frame[64]; return frame[n % 64] = down(n + 1); }
int main(int argc, char **argv) {
#if defined LOOP
  for (;;) {}
#elif defined GOTO
again: goto again;
#elif defined FRAME
  char large[argc * (SIZE_MAX / 2)];
#elif defined RECURSE
  return down(0);
#endif
  static void *held[200];
  int count = 0;
  huge[sizeof huge / 2] = 1;
  if (malloc(SIZE_MAX) || calloc(SIZE_MAX / 2, 4)) return 255;
  while (count < 200 && (held[count] = malloc(40000))) count++;
  return count;
}
