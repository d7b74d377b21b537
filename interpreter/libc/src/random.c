// provides: random srandom rand srand rand_r erand48 nrand48 jrand48 drand48 lrand48 mrand48 srand48
// Pseudo-random numbers, in the same sequences as glibc's.

// The lagged Fibonacci generator x[i] = x[i - 31] + x[i - 3]. `oldest` is where x[i - 31] is kept.
static unsigned history[31];
static int oldest = -1;

void srandom(unsigned seed);

long random(void) {
  if (oldest < 0) srandom(1);
  int i = oldest;
  oldest = (i + 1) % 31;
  return (history[i] += history[(i + 28) % 31]) >> 1;
}

void srandom(unsigned seed) {
  long x = seed ? (int)seed : 1;
  for (int i = 0; i < 31; i++) {
    history[i] = x;
    x = x * 16807 % 2147483647;
    if (x < 0) x += 2147483647;
  }
  oldest = 3;
  for (int i = 0; i < 310; i++)
    random();
}

int rand(void) { return random(); }

void srand(unsigned seed) { srandom(seed); }

// Eleven, ten and ten bits from three steps of the generator in C17 7.22.2.2.
int rand_r(unsigned *seedp) {
  int result = 0;
  for (int step = 0; step < 3; step++) {
    *seedp = *seedp * 1103515245 + 12345;
    result = result << 10 | (*seedp >> 16 & (step ? 1023 : 2047));
  }
  return result;
}

static unsigned short state48[3];

static unsigned long next48(unsigned short x[3]) {
  unsigned long value = ((unsigned long)x[2] << 32 | (unsigned long)x[1] << 16 | x[0]) * 0x5deece66d + 11;
  x[0] = value, x[1] = value >> 16, x[2] = value >> 32;
  return value & 0xffffffffffff;
}

double erand48(unsigned short xsubi[3]) { return next48(xsubi) * 0x1p-48; }

long nrand48(unsigned short xsubi[3]) { return next48(xsubi) >> 17; }

long jrand48(unsigned short xsubi[3]) { return (int)(next48(xsubi) >> 16); }

double drand48(void) { return erand48(state48); }

long lrand48(void) { return nrand48(state48); }

long mrand48(void) { return jrand48(state48); }

void srand48(long seedval) { state48[0] = 0x330e, state48[1] = seedval, state48[2] = seedval >> 16; }
