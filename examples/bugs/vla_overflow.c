// A write past a variable-length array.
// tagc run --policy pvi => failstop StoreT

int main(int argc, char **argv) {
  char a[argc + 4];
  a[argc + 4] = 1; // here
}
