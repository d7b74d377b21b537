// tagc run --policy sif --config pointers.toml => exit 0
// tagc run --policy sif --config pointers.toml -D READ => failstop LoadT
// tagc run --policy sif --config pointers.toml -D BY_LIBRARY => failstop LoadT
// tagc run --policy sif --config pointers.toml -D KEPT => failstop LoadT
// tagc run --policy sif --config pointers.toml -D NESTED => failstop LoadT
// tagc run --policy sif --config pointers.toml -D FILLED => failstop LoadT
// tagc run --policy sif --config pointers.toml -D VARARG_TEXT => failstop LoadT
// tagc run --policy sif --config pointers.toml -D VARARG => failstop ArgT
// tagc run --policy sif --config pointers.toml -D OFFSET => failstop ArgT
// A name for a pointer argument also covers what is read through that pointer.
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
char secret[8] = "key";
const char *kept;
struct message { const char *body; int sent; };

const char *show(const char *text, int how) {
  if (how == 1) putchar(text[1]); // here
  if (how == 2) printf("%5s\n", text); // here
  return text;
}

void keep(const char *text) { kept = text; }

void send(struct message *message, int really) {
  message->body++;
  if (really) puts(message->body); // here
}

void note(const char *format, ...) {
  va_list ap;
  va_start(ap, format);
  vprintf(format, ap); // here
  va_end(ap);
}

void fetch(char *buffer) { strcpy(buffer, "input"); }

const char *blessed(const char *text) { return text; }

int is_long(const char *text) {
  if (strlen(text) > 2) return 1;
  return 0;
}

int main(void) {
  char buffer[8];
  struct message message = {secret};
  fetch(buffer);
  keep(secret);
  send(&message, 0);
#if defined READ
  show(secret, 1);
#elif defined BY_LIBRARY
  show(secret, 2);
#elif defined KEPT
  return *kept; // here
#elif defined NESTED
  send(&message, 1);
#elif defined FILLED
  show(buffer, 1);
#elif defined VARARG
  note("%d %d", 1, *secret); // here
#elif defined VARARG_TEXT
  note("%d %s", 1, secret);
#elif defined OFFSET
  show("ab" + (*secret & 1), 0); // here
#endif
  puts(show(secret, 0));
  puts(message.body);
  show(blessed(secret), 2);
  show(blessed(buffer), 2);
  note("%s %d\n", secret, is_long(secret));
}
