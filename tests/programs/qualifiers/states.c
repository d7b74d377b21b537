// tagc check qualifiers --lattice states.lattice => findings
// Figure 4.1 of Foster's thesis, and states that travel with values.
int unknown(void);
void f(int *w) {
  int x = 0, y = ($a int)1, z = ($b int)2;
  x = 3;
  *w = 4;
  y = ($c int)5;
  if (unknown()) f(&z);
  assert_type(y, $c int);
  x = y;
  assert_type(x, $a int); // here
}
