// tagc run --policy pvi => failstop StoreT
// tagc run --policy pnvi => exit 7
int x, y;
int main(void) {
  long address = (long)&x + sizeof x;
  *(int *)address = 7;
  return y;
}
