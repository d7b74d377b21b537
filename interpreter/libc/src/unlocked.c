// provides: flockfile ftrylockfile funlockfile fgetc_unlocked getc_unlocked getchar_unlocked fgets_unlocked
// provides: fread_unlocked fputc_unlocked putc_unlocked putchar_unlocked fputs_unlocked fwrite_unlocked
// provides: fflush_unlocked fileno_unlocked feof_unlocked ferror_unlocked clearerr_unlocked
// Stream locks, and the functions that do without them. With one thread there is nothing to lock.
#include <stdio.h>

void flockfile(FILE *stream) {}

int ftrylockfile(FILE *stream) { return 0; }

void funlockfile(FILE *stream) {}

int fgetc_unlocked(FILE *stream) { return fgetc(stream); }

int getc_unlocked(FILE *stream) { return fgetc(stream); }

int getchar_unlocked(void) { return fgetc(stdin); }

char *fgets_unlocked(char *s, int size, FILE *stream) { return fgets(s, size, stream); }

size_t fread_unlocked(void *ptr, size_t size, size_t nmemb, FILE *stream) { return fread(ptr, size, nmemb, stream); }

int fputc_unlocked(int c, FILE *stream) { return fputc(c, stream); }

int putc_unlocked(int c, FILE *stream) { return fputc(c, stream); }

int putchar_unlocked(int c) { return fputc(c, stdout); }

int fputs_unlocked(const char *s, FILE *stream) { return fputs(s, stream); }

size_t fwrite_unlocked(const void *ptr, size_t size, size_t nmemb, FILE *stream) {
  return fwrite(ptr, size, nmemb, stream);
}

int fflush_unlocked(FILE *stream) { return fflush(stream); }

int fileno_unlocked(FILE *stream) { return stream->__fd; }

int feof_unlocked(FILE *stream) { return feof(stream); }

int ferror_unlocked(FILE *stream) { return ferror(stream); }

void clearerr_unlocked(FILE *stream) { clearerr(stream); }
