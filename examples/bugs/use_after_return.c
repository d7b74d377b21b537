// A use of a local after its function has returned.
// tagc run --policy pvi => failstop LoadT
static int *saved;
static void save(void) { int n = 1; saved = &n; }

int main(void) {
  save();
  volatile int n = *saved; // here
}
