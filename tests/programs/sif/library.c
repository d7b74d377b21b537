// tagc run --policy sif --config library.toml => exit 0
// tagc run --policy sif --config library.toml -D SPRINTF => failstop HostT
// tagc run --policy sif --config library.toml -D MEMCPY => failstop HostT
// tagc run --policy sif --config library.toml -D STRTOL => failstop HostT
// tagc run --policy sif --config library.toml -D SSCANF => failstop HostT
// tagc run --policy sif --config library.toml -D QSORT => failstop HostT
// tagc run --policy sif --config library.toml -D REALLOC => failstop HostT
// tagc run --policy sif --config library.toml -D STRLEN => failstop HostT
// tagc run --policy sif --config library.toml -D MATH => failstop HostT
// tagc run --policy sif --config library.toml -D FILE_BACK => failstop HostT
// tagc run --policy sif --config library.toml -D UNGETC => failstop HostT
// tagc run --policy sif --config library.toml -D UNDER_BRANCH => failstop HostT
// tagc run --policy sif --config library.toml -D ASSIGNED => failstop HostT
// prints: public 12 1 open
// The secret goes through the library, and public data after it by the same ways.
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
char secret[8] = "42";

int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

int main(void) {
  char text[16], copy[16], line[16];
  int number, sorted[2] = {secret[0], 1}, plain[2] = {2, 1};
  sprintf(text, "<%s>", secret);
  memcpy(copy, secret, sizeof secret);
  sscanf(secret, "%d", &number);
  qsort(sorted, 2, sizeof(int), compare);
  char *moved = realloc(strdup(secret), 100);
  FILE *hidden = tmpfile(), *open = tmpfile();
  fprintf(hidden, "%s\n", secret);
  fputs("open", open);
  rewind(hidden), rewind(open);
  fprintf(stderr, "%ld %s\n", strtol(secret, NULL, 10), secret);
#if defined SPRINTF
  puts(text); // here
#elif defined MEMCPY
  fwrite(copy, 1, 1, stdout); // here
#elif defined STRTOL
  printf("%ld", strtol(secret, NULL, 10)); // here
#elif defined SSCANF
  printf("%d", number); // here
#elif defined QSORT
  putchar(sorted[0]); // here
#elif defined REALLOC
  putchar(moved[1]); // here
#elif defined STRLEN
  printf("%zu", strlen(secret)); // here
#elif defined MATH
  printf("%f", sqrt(number)); // here
#elif defined FILE_BACK
  putchar(fgetc(hidden)); // here
#elif defined UNGETC
  ungetc(*secret, stdin);
  putchar(getchar()); // here
#elif defined UNDER_BRANCH
  if (*secret) puts("yes"); // here
#elif defined ASSIGNED
  strcpy(secret, "new");
  puts(secret); // here
#endif
  free(moved);
  fclose(hidden);
  sprintf(text, "%s", "public");
  qsort(plain, 2, sizeof(int), compare);
  printf("%s %d %d %s\n", text, atoi("12") + errno, plain[0], fgets(line, sizeof line, open));
}
