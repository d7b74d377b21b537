// Section 6.2 of Millon's thesis: with the rule TAINT-IGNORE, `*TAINT(&x)` is well typed and goes wrong.
// tagc check user-pointers => findings
// tagc check user-pointers --taint-ignore => clean
// tagc run --policy user-pointers => failstop LoadT
// tagc run --policy pvi => exit 0
#include <tagc.h>
int x;
int main(void) { return *(int *)as_user(&x); } // here
