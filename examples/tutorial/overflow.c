// tagc run --policy none => exit 42
// tagc run --policy pvi => failstop StoreT
int main(void) {
  int a[2] = {1, 2}, b[2] = {3, 4};
  int *p = a;
  for (int i = 0; i <= 2; i++)
    p[i] = 42;
  return b[0];
}
