// tagc run => exit 5
int main(void) {
  int x = 2;
  int *p = &x;
  return *p + 3;
}
