// tagc run --policy sif --config implicit.toml => failstop StoreT
int secret = 1, out;
int main(void) {
  int copy = 0;
  if (secret)
    copy = 1;
  out = 42;
  out = copy;
}
