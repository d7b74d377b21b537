// tagc run --policy compartments --config vault.toml => failstop LoadT
static int key = 7;
int *vault_open(void) { return &key; }
int vault_sign(int *handle, int text) { return *handle ^ text; }
int main(void) {
  int *handle = vault_open();
  int signature = vault_sign(handle, 1);
  return signature ^ *handle;
}
