// A write just past a local array.
// tagc run --policy pvi => failstop StoreT

int main(int argc, char **argv) {
  char a[9], b[9];
  a[8 + argc] = b[0] = 1; // here
}
