// A use of a local after its block has ended.
// tagc run --policy pvi => failstop LoadT

int main(void) {
  int *p;
  { int n = 1; p = &n; }
  volatile int n = *p; // here
}
