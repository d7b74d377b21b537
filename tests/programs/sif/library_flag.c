// Strict mode lets `exit` set its own flag under any PC. The user's code must not use that byte to leak through.
// tagc run --policy sif --config library_flag.toml => failstop StoreT
extern char **environ;
int secret = 1, out;

int main(void) {
  char *flag = (char *)&environ + 2 * sizeof environ;
  if (secret) *flag = 1; // here
  if (!*flag) out = 1;
}
