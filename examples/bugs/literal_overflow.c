// A read past a string literal.
// tagc run --policy pvi => failstop LoadT

int main(int argc, char **argv) {
  const char *text = "abc";
  volatile char c = text[3 + argc]; // here
}
