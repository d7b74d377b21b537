// tagc run --policy sif --config secret.toml => exit 2
// tagc run --policy sif --config strict.toml => failstop LongJumpT
// tagc run --policy sif --config secret.toml -D HANDLER => failstop StoreT
// tagc run --policy sif --config secret.toml -D COUNT => failstop StoreT
#include <setjmp.h>
int secret = 1, out, rounds;
jmp_buf env;

void work(void) {
  if (secret) longjmp(env, 1); // here
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    if (setjmp(env) == 0) {
      work();
    } else {
#ifdef HANDLER
      out = 1; // here
#endif
    }
    out++;
  }
#ifdef COUNT
  setjmp(env);
  if (rounds++ == 0) work();
  out = rounds; // here
#endif
  return out;
}
