// Where no qualifier can stand, the kernel's attributes are still accepted.
// tagc run => exit 3
#define __user
#define USER __attribute__((address_space(1)))
struct USER cell { int value USER; } USER;
int one USER = 1, USER *none, two USER __attribute__((unused)) = 2;
int(__user *function)(void);
int USER main(void) USER;
int main(void) { return (__force int)one + (int __force)two; }
