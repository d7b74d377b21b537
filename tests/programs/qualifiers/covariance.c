// tagc check qualifiers => findings
// tagc check qualifiers --references covariant => clean
// tagc run --policy qualifiers => failstop ArgT
// The example of section 3.1 of Foster's thesis.
void trust($untainted int n) { (void)n; }
int main(void) {
  $tainted int input = 1;
  int u = 0, *t = &u;
  *t = input;
  trust(u); // here
}
