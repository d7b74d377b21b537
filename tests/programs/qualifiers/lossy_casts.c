// tagc check qualifiers => findings
// tagc check qualifiers --casts=cqual => clean
// tagc run --policy qualifiers => failstop
// tagc run => exit 0
// Li's example 2.
int main(void) {
  $tainted int cell = 0;
  int *x = &cell;
  long y = (long)x;
  int *z = (int *)y;
  assert_type(*z, $untainted int); // here
}
