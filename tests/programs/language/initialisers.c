// tagc run --policy pvi => exit 0
#include "check.h"
#include <string.h>
#include <uchar.h>
#include <wchar.h>
struct entry { const char *name; int values[3]; struct entry *next; };
static struct entry table[] = {{"a", 1, 2}, [2] = {.values[2] = 9, &table[0], .name = "xyz" + 1}};
static int *literal = (int[]){4, 5}, ranged[8] = {[1 ... 3] = 7, [2] = 1};
static int counter(void) { static int count = 10; return count++; }
int main(void) {
  CHECK(sizeof table / sizeof *table == 3 && table[2].next->values[1] == 2 && !strcmp(table[2].name, "yz"));
  CHECK(literal[1] == 5 && ranged[2] == 1 && ranged[3] == 7 && !ranged[4] && counter() + counter() == 21);
  for (int round = 0; round < 2; round++) {
    char text[6] = "ab", exact[2] = "cd";
    int grid[2][3] = {{round}, 4, 5}, *fresh = &(int){3};
    CHECK(!text[5] && exact[1] == 'd' && grid[0][0] == round && !grid[0][2] && grid[1][1] == 5 && *fresh == 3);
    text[5] = grid[0][2] = *fresh = 1;
  }
  wchar_t wide[] = L"aé";
  char16_t pair[] = u"\U0001F600";
  CHECK(wide[1] == 0xe9 && sizeof pair == 6 && pair[0] == 0xd83d && sizeof u8"é" == 3 && U'€' == 0x20ac);
}
