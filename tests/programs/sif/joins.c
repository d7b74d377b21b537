// tagc run --policy sif --config secret.toml => exit 9
// tagc run --policy sif --config secret.toml -D BREAK => failstop StoreT
// tagc run --policy sif --config secret.toml -D CONTINUE => failstop StoreT
// tagc run --policy sif --config secret.toml -D FALL_THROUGH => failstop StoreT
// tagc run --policy sif --config secret.toml -D RETURN => failstop StoreT
// tagc run --policy sif --config secret.toml -D GOTO => failstop StoreT
// tagc run --policy sif --config secret.toml -D AND => failstop StoreT
// tagc run --policy sif --config secret.toml -D CHOICE => failstop StoreT
// tagc run --policy sif --config secret.toml -D POINTER => failstop StoreT
// tagc run --policy sif --config secret.toml -D RECURSION => failstop StoreT
// tagc run --policy sif --config secret.toml -D BLOCK => failstop StoreT
// Each branch on the secret joins in time for the write after it, and not for the one in a variant.
int secret = 1, out, scratch;

int early(void) {
  if (secret) return 1;
  return 0;
}

void visit(int go) {
  if (go) {
    visit(0);
#ifdef RECURSION
    out = 1; // here
#endif
  }
}

void quiet(void) {}
void loud(void) { out = 1; } // here

int main(void) {
  for (int i = 0; i < 3; i++) {
#ifdef BREAK
    if (i) out = 1; // here
#endif
    if (!secret) break;
  }
  out++;

  for (int i = 0; i < 3; i++, out += 0) {
    if (!secret) continue;
#ifdef CONTINUE
    out = 1; // here
#endif
  }
  out++;

  switch (secret) {
  case 1: scratch = 1;
  case 2:
#ifdef FALL_THROUGH
    out = 1; // here
#endif
  default: out++;
  }

  scratch = early();
#ifdef RETURN
  out = scratch; // here
#endif
  out++;

  if (!secret) goto skip;
#ifdef GOTO
  out = 1; // here
#endif
skip:
  out++;

  scratch = secret && (secret ? scratch : 0);
#if defined AND
  secret && (out = 1); // here
#elif defined CHOICE
  out = secret ? 1 : 1; // here
#endif
  out++;

  void (*functions[])(void) = {quiet, quiet, loud};
#ifdef POINTER
  functions[secret + 1]();
#endif
  functions[secret]();
  visit(secret);
  out++;

  for (int wanted = 0; wanted < 2; wanted++) {
    secret == wanted && ({ goto past; 0; });
#ifdef BLOCK
    out = 1; // here
#endif
  past:
    out++;
  }
  return out;
}
