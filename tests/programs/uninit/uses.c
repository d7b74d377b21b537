// tagc run --policy uninit -- a => failstop SplitT
// tagc run --policy uninit -- b => failstop ExprSplitT
// tagc run --policy uninit -- c => failstop BinopT
// tagc run --policy uninit -- d => failstop StoreT
// tagc run --policy uninit -- e => failstop HostT
// tagc run --policy uninit -- f => failstop HostT
// tagc run --policy uninit -- g => failstop CalleeRetT
// tagc run --policy uninit -- h => failstop CallT
// tagc run --policy uninit -- i => failstop SplitT
// tagc run --policy uninit -- j => failstop SplitT
// tagc run --policy uninit -- k => failstop SplitT
// tagc run --policy uninit -- l => failstop BinopT
// tagc run --policy uninit -- m => failstop SplitT
// tagc run --policy uninit -- n => failstop HostT
// tagc run --policy uninit -- o => failstop
// tagc run --policy uninit -- p => failstop SplitT
// tagc run --policy uninit -- q => failstop FreeT
// tagc run --policy uninit -- r => failstop SplitT
// tagc run --policy uninit -- s => failstop SplitT
// tagc run --policy pvi --policy uninit -- j => failstop SplitT
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct flags { unsigned low : 3, middle : 9, high : 4; };
struct padded { char tag; int value; };

static int same(int value) { return value; }

int main(int argc, char **argv) {
  int unset, table[4] = {0}, *wild, (*function)(int);
  char text[8], *grown = realloc(calloc(4, 1), 8);
  struct flags flags;
  struct padded padded;
  union { unsigned word; unsigned char bytes[4]; } half;
  double real;
  flags.low = 1, flags.middle = 2;
  padded.tag = 1, padded.value = 2;
  half.bytes[0] = half.bytes[1] = 0;
  text[0] = 'a';
  switch (argv[1][0]) {
  case 'a': if (same(unset + 1)) return 1; break; // here
  case 'b': return unset ? 1 : 2; // here
  case 'c': return table[unset]; // here
  case 'd': *wild = 1; break; // here
  case 'e': printf("%d\n", unset); break; // here
  case 'f': fwrite(&padded, sizeof padded, 1, stdout); break; // here
  case 'g': return unset; // here
  case 'h': return function(1); // here
  case 'i': return strlen(text); // here
  case 'j': if (flags.high) return 1; break; // here
  case 'k': if (grown[4]) return 1; break; // here
  case 'l': memcpy(text, "abc", unset); break; // here
  case 'm': if (half.word >> 8) return 1; break; // here
  case 'n': exit(unset); // here
  case 'o': if (sqrt(real) > 1) return 1; break; // here
  case 'p': switch (unset | 1) { case 1: return 1; } break; // here
  case 'q': free(wild); break; // here
  case 'r':
    for (int round = 0; round < 2; round++) {
      int again;
      if (round == 0) again = 0;
      if (again) return 1; // here
    }
    break;
  case 's': if (((int *)alloca(8))[1]) return 1; break; // here
  }
  return 0;
}
