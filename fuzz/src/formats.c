// Gives its input to each function that reads a format or a numeral. It runs under `none`, since formats may not fit.
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static char format[64], text[256], out[512];

int main(void) {
  fgets(format, sizeof format, stdin);
  fread(text, 1, sizeof text - 1, stdin);
  double number = strtod(text, 0) + strtof(text, 0);
  time_t moment = strtol(text, 0, 0);
  struct tm *date = gmtime(&moment);
  if (date) strftime(out, sizeof out, format, date);
  sscanf(text, format, out, out, out, out);
  if (*text & 1) return snprintf(out, sizeof out, format, strtold(text, 0), text);
  return snprintf(out, sizeof out, format, number, moment, text);
}
