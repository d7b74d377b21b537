// provides: __builtin_clz __builtin_ctz __builtin_popcount __builtin_parity __builtin_clrsb ffs __builtin_ffs
// provides: __builtin_clzl __builtin_ctzl __builtin_popcountl __builtin_parityl __builtin_clrsbl ffsl __builtin_ffsl
// provides: __builtin_clzll __builtin_ctzll __builtin_popcountll __builtin_parityll __builtin_clrsbll ffsll
// provides: __builtin_ffsll __builtin_bswap16 __builtin_bswap32 __builtin_bswap64 __builtin_trap __builtin_unreachable
// provides: __builtin_frame_address __builtin_return_address
// GCC's built-in functions that need no help from the front end, and ffs.
#include "__host.h"

static int ones(unsigned long x) {
  x -= x >> 1 & 0x5555555555555555;
  x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
  return ((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56;
}

// The number of bits up to and including the highest one.
static int width(unsigned long x) {
  x |= x >> 1, x |= x >> 2, x |= x >> 4, x |= x >> 8, x |= x >> 16, x |= x >> 32;
  return ones(x);
}

#define BIT_FUNCTIONS(suffix, type, bits)                                           \
  int __builtin_clz##suffix(unsigned type x) { return bits - width(x); }            \
  int __builtin_ctz##suffix(unsigned type x) { return ones(~x & (x - 1)); }         \
  int __builtin_popcount##suffix(unsigned type x) { return ones(x); }               \
  int __builtin_parity##suffix(unsigned type x) { return ones(x) & 1; }             \
  int __builtin_clrsb##suffix(type x) { return bits - 1 - width(x < 0 ? ~x : x); }  \
  int ffs##suffix(type i) { return i ? width(i & -(unsigned type)i) : 0; }          \
  int __builtin_ffs##suffix(type x) { return ffs##suffix(x); }

BIT_FUNCTIONS(, int, 32)
BIT_FUNCTIONS(l, long, 64)
BIT_FUNCTIONS(ll, long long, 64)

static unsigned swap32(unsigned x) { return x << 24 | (x & 0xff00) << 8 | (x >> 8 & 0xff00) | x >> 24; }

unsigned short __builtin_bswap16(unsigned short x) { return x << 8 | x >> 8; }

unsigned __builtin_bswap32(unsigned x) { return swap32(x); }

unsigned long __builtin_bswap64(unsigned long x) { return (unsigned long)swap32(x) << 32 | swap32(x >> 32); }

_Noreturn void __builtin_trap(void) { __tagc_trap(); }

_Noreturn void __builtin_unreachable(void) { __tagc_trap(); }

// An address near the top of the stack, which is good for measuring its depth and for nothing else.
void *__builtin_frame_address(unsigned level) {
  char here;
  void *address = &here;
  return level ? 0 : address;
}

// Return addresses lie outside the program's memory.
void *__builtin_return_address(unsigned level) { return 0; }
