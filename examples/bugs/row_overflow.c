// An index past one row of a two-dimensional array.
// tagc run --policy pvi --policy members --policy uninit --policy leaks => exit 0

int main(int argc, char **argv) {
  int grid[2][2] = {0};
  grid[0][1 + argc] = 1;
}
