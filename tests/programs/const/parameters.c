// tagc check const => findings
#include <stdio.h>
#include <string.h>
struct point { int x, parts[2]; };
char *kept;
int reads(int *p) { return *p; } // here
int reads_through_a_local(int *p) { int *q = p + 1; return *q; } // here
int passes_to_a_reader(int *p) { return reads(p); } // here
void prints(char *s) { printf("%s %zu", s, strlen(s)); } // here
int declared(const int *p) { return *p; }
void writes(int *p) { *p = 1; }
void passes_to_a_writer(int *p) { writes(p); }
void writes_a_member(struct point *p) { p->parts[1]++; }
void writes_through_a_cast(int *p) { long n = (long)p; *(char *)n = 0; }
void writes_what_it_finds(char *s) { *strchr(s, '=') = 0; }
void scans(int *p) { scanf("%d", p); }
void keeps(char *s) { kept = s; }
int *written_by_the_caller(int *p) { return p; }
void caller(void) { int n; *written_by_the_caller(&n) = 0; }
int has_its_address_taken(int *p) { return *p; }
int (*pointer)(int *) = has_its_address_taken;
