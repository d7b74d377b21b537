// tagc check qualifiers => findings
#include <stdio.h>
#include <stdlib.h>
struct log { FILE *file; } global;
static void die(void) { exit(1); }
static FILE *must_open(const char *mode) { FILE *f = fopen("a", mode); if (!f) die(); return f; }
static FILE *may_open(void) { FILE *f = fopen("a", "r"); if (f == NULL) return NULL; return f; }
static int open_into(FILE **f) { *f = fopen("a", "w"); return *f ? 0 : -1; }
static int start(struct log *l) { l->file = fopen("a", "a"); if (!l->file) return -1; return 0; }
static void finish(FILE *f) { fclose(f); }

// Section 6.4 of Foster's thesis.
void tested(const char *name) {
  FILE *file;
  if ((file = fopen(name, "r")) != NULL) {
    fgetc(file);
    fclose(file);
  } else {
    printf("Failed to open %s", name);
  }
}
void untested(void) {
  FILE *f = fopen("a", "r");
  fgetc(f); // here
  fclose(f);
  f = fopen("a", "r");
  if (!f) fgetc(f); // here
  fgetc(may_open()); // here
}
void modes(void) {
  FILE *in = must_open("r"), *out = must_open("w"), *both = must_open("r+");
  fputc(fgetc(in), out);
  fputc(fgetc(both), both);
  fputs("", in); // here
  fgetc(out); // here
  fgetc(stdout); // here
}
void closed(void) {
  FILE *f = must_open("r"), *alias = f, *g = must_open("r");
  finish(f);
  fgetc(g);
  fgetc(alias); // here
  fclose(g);
  finish(g); // here
}
void idioms(int n) {
  FILE *f = fopen("a", "r");
  if (!f) f = stdin;
  fgetc(f);
  if (f != stdin) fclose(f);
  fgetc(stdin);
  while (n--) {
    if (!(f = may_open())) continue;
    fgetc(f);
    fclose(f);
  }
  f = fopen("a", "r");
  if (f && fgetc(f) == 'x') { fclose(f); f = NULL; }
  if (f) fclose(f);
  if (start(&global) != 0) return;
  fputs("", global.file);
  open_into(&f);
  if (f) fputs("", f);
  f = tmpfile();
  int opened = f != NULL;
  if (opened) fclose(f);
  fflush(NULL);
}
