// A name of eight letters or more leaves no room for its terminator.
// tagc check strings => findings
// tagc check strings -D FIXED => clean
// tagc run --policy pvi --policy members -- bartholomew => failstop LoadT
// tagc run --policy pvi --policy members -D FIXED -- bartholomew => exit 0
// prints: Hello, barthol
#include <stdio.h>
#include <string.h>

struct session { char name[8], password[8]; };

static void set_name(struct session *session, const char *name) {
  strncpy(session->name, name, sizeof session->name);
#ifdef FIXED
  session->name[sizeof session->name - 1] = '\0';
#endif
}

static void greet(const struct session *session) {
  printf("Hello, %s\n", session->name); // here
}

int main(int argc, char **argv) {
  struct session session = {.password = "secret"};
  set_name(&session, argv[argc - 1]);
  greet(&session);
}
