// tagc check qualifiers => findings
// The address that a global starts with is followed whatever type reads it.
typedef struct { int word; } lock;
$locked lock a, b, c, d;
$unlocked lock spare;
void need_free($unlocked lock *l) {}
struct holder { lock *l; };
unsigned long number = (unsigned long)&a;
union { lock *pointer; unsigned long number; } either = {&b};
struct holder original = {&c}, replaced = {&d};
int main(void) {
  need_free((lock *)number); // here
  need_free((lock *)either.number); // here
  struct holder copy = original;
  need_free(copy.l); // here
  replaced = (struct holder){&spare};
  need_free(replaced.l);
}
