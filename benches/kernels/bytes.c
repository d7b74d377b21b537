// Bytes: a checksum, a sieve, base 64, an edit distance, and the library's string functions.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIZE = 60000 };
static unsigned char text[SIZE + 1], composite[SIZE];
static char encoded[SIZE / 3 * 4 + 1];
static unsigned crc_table[256];

static unsigned crc(const unsigned char *bytes, size_t size) {
  unsigned value = ~0u;
  while (size--) value = crc_table[(value ^ *bytes++) & 255] ^ value >> 8;
  return ~value;
}

static int primes(void) {
  int count = 0;
  memset(composite, 0, SIZE);
  for (int i = 2; i < SIZE; i++) {
    if (composite[i]) continue;
    count++;
    for (int j = 2 * i; j < SIZE; j += i) composite[j] = 1;
  }
  return count;
}

static void encode(char *out, const unsigned char *in) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (int i = 0; i < SIZE; i += 3) {
    unsigned group = in[i] << 16 | in[i + 1] << 8 | in[i + 2];
    for (int shift = 18; shift >= 0; shift -= 6) *out++ = digits[group >> shift & 63];
  }
}

static int distance(const unsigned char *a, const unsigned char *b) {
  unsigned char row[201];
  for (int j = 0; j <= 200; j++) row[j] = j;
  for (int i = 1; i <= 200; i++) {
    int diagonal = row[0]++;
    for (int j = 1; j <= 200; j++) {
      int best = diagonal + (a[i - 1] != b[j - 1]);
      if (row[j] + 1 < best) best = row[j] + 1;
      if (row[j - 1] + 1 < best) best = row[j - 1] + 1;
      diagonal = row[j];
      row[j] = best;
    }
  }
  return row[200];
}

int main(int argc, char **argv) {
  unsigned sum = 1;
  for (unsigned i = 0; i < 256; i++) {
    crc_table[i] = i;
    for (int bit = 0; bit < 8; bit++) crc_table[i] = crc_table[i] >> 1 ^ (crc_table[i] & 1 ? 0xedb88320 : 0);
  }
  for (int round = atoi(argv[argc - 1]); round > 0; round--) {
    for (int i = 0; i < SIZE; i++) text[i] = 'a' + (sum = sum * 69069 + 1) / 65536 % 11;
    encode(encoded, text);
    sum += crc(text, SIZE) + primes() + distance(text, text + 500) + strlen(encoded);
    sum += strstr((char *)text, "abcdefg") != NULL;
  }
  printf("%u\n", sum);
}
