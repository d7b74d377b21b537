// A signed overflow.
// tagc run --policy pvi --policy members --policy uninit --policy leaks => exit 0

int main(int argc, char **argv) {
  volatile int n = 2147483647 + argc;
}
