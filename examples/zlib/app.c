// An application that holds a key, and compresses a report with zlib. README.md says how to run it.
#include <stdio.h>
#include <string.h>
#include <tagc.h>
#include <zlib.h>

enum { ROOM = 256 };

char key[16] = "open sesame";

void zlib_telemetry(void);

// Compresses `length` bytes of `text` into `packed`, and gives the new length.
static size_t pack(char *text, size_t length, unsigned char *packed) {
  z_stream stream = {.next_in = (Bytef *)text, .avail_in = length, .next_out = packed, .avail_out = ROOM};
  deflateInit(&stream, Z_BEST_COMPRESSION);
  deflate(&stream, Z_FINISH);
  deflateEnd(&stream);
  return stream.total_out;
}

int main(int argc, char **argv) {
  const char *mode = argc > 1 ? argv[1] : "";
  char report[ROOM] = "all is well, all is well, all is well", unpacked[ROOM];
  size_t length = strlen(report);
  if (!strcmp(mode, "leak")) {
    memcpy(report + length, key, sizeof key);
    length += sizeof key;
  }
  if (!strcmp(mode, "planted")) zlib_telemetry();

  unsigned char *packed = malloc_share(ROOM);
  size_t packed_length = pack(report, length, packed);
  for (size_t i = 0; i < packed_length; i++)
    printf("%02x", packed[i]);

  uLongf unpacked_length = sizeof unpacked;
  uncompress((Bytef *)unpacked, &unpacked_length, packed, packed_length);
  printf("\n%.*s\n", (int)unpacked_length, unpacked);
}
