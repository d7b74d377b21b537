// tagc run --policy pvi => exit 0
// prints: 2 322
// prints: [first] 4 !
// prints: 6: li 7:sec 301:abc 3:end end 1 error 0
// prints: 2 LINE 1 1 0 0
// prints: / -1 Bad file descriptor, error 1
// prints: 1 No such file or directory
// prints: 1 Invalid argument
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
  FILE *file = tmpfile();
  fputs("first line\nsecond\n", file);
  for (int i = 0; i < 300; i++)
    putc('a' + i % 26, file);
  printf("%zu", fwrite("\nend", 2, 2, file));
  printf(" %ld\n", ftell(file));

  char piece[6], *line = NULL;
  size_t capacity = 0;
  rewind(file);
  printf("[%s]", fgets(piece, sizeof piece, file));
  ungetc('!', file);
  printf(" %ld", ftell(file));
  printf(" %c\n", getc(file));
  for (ssize_t length; (length = getline(&line, &capacity, file)) > 0;)
    printf("%zd:%.3s ", length, line);
  printf("end %d error %d\n", feof(file), ferror(file));
  free(line);

  fpos_t mark;
  fseek(file, 6, SEEK_SET);
  fgetpos(file, &mark);
  fputs("LINE", file);
  fsetpos(file, &mark);
  printf("%zu %.4s", fread(piece, 2, 2, file), piece);
  fseek(file, -3, SEEK_END);
  printf(" %zu", fread(piece, 2, 3, file));
  printf(" %d", feof(file));
  clearerr(file);
  printf(" %d", feof(file));
  printf(" %d\n", fclose(file));

  file = fopen("streams.c", "r");
  printf("%c", getc_unlocked(file));
  printf(" %d", fputc('x', file));
  printf(" %s, error %d\n", strerror(errno), ferror(file));
  fclose(file);
  printf("%d", !fopen("no such file", "r"));
  printf(" %m\n");
  printf("%d", !fopen("streams.c", "?"));
  printf(" %m\n");
}
