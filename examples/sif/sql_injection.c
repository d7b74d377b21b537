// tagc run --policy sif --config sql_injection.toml -- phone => exit 0
// tagc run --policy sif --config sql_injection.toml -- sign => failstop LoadT
// prints: select phone where name = 'Bobby'
// After the SQL example of the Tagged C paper. A name may reach a query only by way of `sanitize`.
#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum field { ADDRESS, PHONE, SIGN };

// Keeps the letters that the text starts with.
void sanitize(const char *src, char *dst, size_t size) {
  size_t n = 0;
  for (; n + 1 < size && isalpha((unsigned char)src[n]); n++)
    dst[n] = src[n];
  dst[n] = 0;
}

void sql_query(const char *query) {
  puts(query); // here
}

void get_data(const char *name, enum field field) {
  char safe[10], query[100];
  sanitize(name, safe, sizeof safe);
  switch (field) {
  case ADDRESS: snprintf(query, sizeof query, "select address where name = '%s'", safe); break;
  case PHONE: snprintf(query, sizeof query, "select phone where name = '%s'", safe); break;
  case SIGN: snprintf(query, sizeof query, "select sign where name = '%s'", name); break; // The mistake.
  }
  sql_query(query);
}

int main(int argc, char **argv) {
  const char *wanted = argv[argc - 1];
  get_data("Bobby'; drop table people; --", !strcmp(wanted, "phone") ? PHONE : !strcmp(wanted, "sign") ? SIGN : ADDRESS);
}
