// tagc check qualifiers => findings
// tagc run --policy qualifiers => failstop
// A struct that is written or read as a whole through a cast shares its members with what is there.
void trust($untainted int n) {}
$tainted int input;
struct a { int first, second; } written;
struct b { int first, second; };
struct c { int first, second; } read;
struct d { int first, second; };
int main(void) {
  *(struct b *)&written = (struct b){0, input};
  trust(written.first);
  trust(written.second); // here
  read.second = input;
  struct d copy = *(struct d *)&read;
  trust(copy.first);
  trust(copy.second); // here
}
