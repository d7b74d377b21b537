// A stack overflow that lands in another array.
// tagc run --policy pvi => failstop StoreT

int main(void) {
  char a[8], b[8];
  long distance = 0;
  while (a + distance < b) distance++;
  while (a + distance > b) distance--;
  a[distance] = 1; // here
}
