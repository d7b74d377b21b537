// tagc check qualifiers => findings
typedef struct { int held; } lock_t;
void lock($unlocked lock_t *l) { l->held = 1; change_type(*l, $locked lock_t); }
void unlock($locked lock_t *l) { l->held = 0; change_type(*l, $unlocked lock_t); }

struct account { $unlocked lock_t guard; int balance; };

void deposit(struct account *to, int amount) {
  lock(&to->guard);
  to->balance += amount;
  unlock(&to->guard);
}

int main(void) {
  static struct account mine, yours;
  lock(&mine.guard);
  deposit(&yours, 10);
  deposit(&mine, -10); // here
  unlock(&mine.guard);
}
