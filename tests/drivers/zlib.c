// usage: FILE [ROUNDS]. Compresses the file to standard output, and checks that it comes back whole.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "zlib.h"

int main(int argc, char **argv) {
  FILE *file = fopen(argv[1], "rb");
  if (!file) return perror(argv[1]), 1;
  fseek(file, 0, SEEK_END);
  uLong size = ftell(file), packed_size = 0;
  rewind(file);
  Bytef *text = malloc(size), *packed = malloc(compressBound(size)), *restored = malloc(size);
  if (fread(text, 1, size, file) != size) return 2;
  fclose(file);

  for (int rounds = argc > 2 ? atoi(argv[2]) : 1; rounds > 0; rounds--) {
    uLong restored_size = size;
    packed_size = compressBound(size);
    if (compress2(packed, &packed_size, text, size, 1 + 4 * (rounds % 3)) != Z_OK) return 3;
    if (uncompress(restored, &restored_size, packed, packed_size) != Z_OK) return 4;
    if (restored_size != size || memcmp(text, restored, size) != 0) return 5;
  }
  fwrite(packed, 1, packed_size, stdout);
  printf("\n%lu to %lu bytes, crc %08lx\n", size, packed_size, crc32(0, restored, size));
  free(text);
  free(packed);
  free(restored);
  return 0;
}
