// An overflow into the next member of a struct.
// tagc run --policy members => failstop StoreT
struct user { char name[4], admin; };

int main(int argc, char **argv) {
  struct user u = {"ann", 0};
  u.name[3 + argc] = 1; // here
}
