// `memcpy` between overlapping ranges.
// tagc run --policy pvi --policy members --policy uninit --policy leaks => exit 0
#include <string.h>

int main(int argc, char **argv) {
  char text[16] = "abcdefgh";
  memcpy(text + argc, text, 8);
}
