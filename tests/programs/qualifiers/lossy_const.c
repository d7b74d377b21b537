// tagc check qualifiers --lattice const.lattice => findings
// Li's example 1, and the subtyping of figure 6.1 of Foster's thesis.
void launder(const int *x) {
  int a = (int)x, b = a;
  int *y = (int *)b;
  *y = 5; // here
}
void figure_6_1(int *x) {
  const int *y = x;
  *x = *y;
}
