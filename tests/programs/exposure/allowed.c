// tagc run --policy pnvi-ae-udi => exit 0
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int x[2] = {1, 2}, y[2] = {3, 4}, printed = 5, punned = 6, copied = 7, alone[2] = {8, 9}, hidden;

int main(void) {
  uintptr_t from = (uintptr_t)x, to = (uintptr_t)y;
  if (*(int *)(from + (to - from)) != 3) return 1;
  if (((int *)to)[-1] != 2 || ((int *)to)[1] != 4) return 2;
  if (((int *)(uintptr_t)(alone + 2))[-1] != 9) return 3;

  char text[32];
  int *p;
  snprintf(text, sizeof text, "%p", (void *)&printed);
  if (sscanf(text, "%p", (void **)&p) != 1 || *p != 5) return 4;

  union { int *pointer; uintptr_t number; } pun = {&punned};
  pun.number ^= 1, pun.number ^= 1;
  if (*pun.pointer != 6 || *(int *)pun.number != 6) return 5;

  int *source = &copied;
  for (size_t i = 0; i < sizeof p; i++) ((char *)&p)[i] = ((char *)&source)[i];
  if (*p != 7) return 6;

  char *block = malloc(100), *aligned = (char *)(((uintptr_t)block + 63) & ~(uintptr_t)63);
  *aligned = 1;
  free((void *)(uintptr_t)block);
  return (void *)-1 == p;
}
