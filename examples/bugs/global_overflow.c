// A read just past a global array.
// tagc run --policy pvi => failstop LoadT
int table[4] = {1, 2, 3, 4};

int main(int argc, char **argv) {
  volatile int n = table[3 + argc]; // here
}
