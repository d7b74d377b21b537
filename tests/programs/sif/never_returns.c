// tagc run --policy sif --config secret.toml => exit 6
// tagc run --policy sif --config strict.toml => exit 6
// tagc run --policy sif --config strict.toml -D LEAVE => exit 3
// tagc run --policy sif --config secret.toml -D ON_THE_WAY_OUT => failstop StoreT
// tagc run --policy sif --config secret.toml -D BOTH_EXIT => failstop StoreT
// A way that never returns does not keep a branch from joining, even in a function that never returns itself.
#include <assert.h>
#include <stdlib.h>
int secret = 1, out;

void die(void) { exit(1); }

void checks(void) {
  if (!secret) die();
  out++;
  assert(secret);
  out++;
  if (!secret)
    for (;;) {}
  out++;
}

int main(void) {
  checks();
#if defined LEAVE
  if (secret) exit(3);
#elif defined ON_THE_WAY_OUT
  if (secret) out = 1, die(); // here
#endif
  for (int copy = secret;;) {
    if (secret) copy++;
    out++;
    if (!secret) abort();
    if (out < 6) continue;
#ifdef BOTH_EXIT
    if (!secret) {
      exit(1);
    } else {
      out = 1; // here
      exit(0);
    }
#endif
    exit(out);
  }
}
