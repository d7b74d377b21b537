// tagc check qualifiers => findings
// By way of the global `hook`, the type of `pass` grows after it has been made polymorphic.
void sink($untainted unsigned n) {}
unsigned plain, result;
unsigned constant(unsigned *p, unsigned n) { return 0; }
unsigned (*hook)(unsigned *, unsigned) = constant;
struct triple { unsigned a, b, c; };
unsigned *pass(unsigned *p, unsigned long n) {
  result = hook(p, *p);
  sink(hook(&plain, 0));
  return p;
}
int main(void) {
  unsigned *p = &plain;
  assert_type(plain, $untainted unsigned);
  struct triple triple = {0, 0, 0};
  p = pass(p, (unsigned long)&triple);
  sink(($tainted unsigned)*p); // here
}
