// tagc check qualifiers => clean
// tagc run --policy qualifiers => exit 0
// tagc check qualifiers -D READ_BACK => findings
// tagc run --policy qualifiers -D READ_BACK => failstop
// Plain data may be written through a trusted cast. The place itself stays tainted.
$tainted char input[] = "a";
void trust($untainted char c) {}
int main(void) {
  $untainted char *view = ($untainted char *)input;
  *view = 'b';
  trust(*view);
#ifdef READ_BACK
  trust(*input); // here
#endif
}
