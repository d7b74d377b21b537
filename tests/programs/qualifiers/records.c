// tagc check qualifiers => findings
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct message { char *dirty, *clean; };
struct record { int size; char name[8]; };
union pun { char *text; long number; };
struct first { int kind; char *text; };
struct second { int kind; char *words; };
struct wrapped { char text[8]; };
struct handlers { int (*print)(const char *, ...); } handlers = {printf};
void members(void) {
  struct message m = {getenv("A"), "clean"}, *copy = malloc(sizeof m);
  memcpy(copy, &m, sizeof m);
  printf(copy->clean);
  printf(copy->dirty); // here
  memset(copy, 0, sizeof m);
  free(copy);
}
void whole(void) {
  struct record r;
  fread(&r, sizeof r, 1, stdin);
  printf(r.name); // here
}
void unions(void) {
  union pun p;
  p.number = (long)getenv("A");
  printf(p.text); // here
}
void recast(void) {
  struct first f = {0, getenv("A")};
  printf(((struct second *)&f)->words); // here
  struct wrapped w;
  strcpy(w.text, getenv("A"));
  printf((char *)&w); // here
}
void indirect(void) {
  handlers.print("clean");
  handlers.print(getenv("A")); // here
}
