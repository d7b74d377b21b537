// tagc check const => findings
// Li's example 1.
const int *source(void);
void launder(void) {
  const int *x = source();
  int a = (int)x, b = a;
  int *y = (int *)b;
  *y = 5; // here
}
