// provides: strftime asctime_r asctime ctime_r ctime
// Dates as text.
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

static const char weekdays[7][10] = {"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"};
static const char months[12][10] = {"January", "February", "March",     "April",   "May",      "June",
                                    "July",    "August",   "September", "October", "November", "December"};

static const char *weekday_name(const struct tm *tm) { return (unsigned)tm->tm_wday < 7 ? weekdays[tm->tm_wday] : "?"; }

static const char *month_name(const struct tm *tm) { return (unsigned)tm->tm_mon < 12 ? months[tm->tm_mon] : "?"; }

static int days_in(long year) { return 365 + (year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)); }

// The ISO 8601 week for 'V', and otherwise its year: a week belongs to the year of its Thursday.
static long iso_8601(const struct tm *tm, int letter) {
  long year = tm->tm_year + 1900L;
  int thursday = tm->tm_yday - (tm->tm_wday + 6) % 7 + 3;
  if (thursday < 0) thursday += days_in(--year);
  else if (thursday >= days_in(year)) thursday -= days_in(year++);
  return letter == 'V' ? thursday / 7 + 1 : year;
}

// Gives the value of a numeric conversion and returns its least number of digits, or returns 0 for any other letter.
static int numeric(int letter, const struct tm *tm, long *value) {
  long year = tm->tm_year + 1900L;
  switch (letter) {
  case 'C': return *value = year / 100 - (year % 100 < 0), 2;
  case 'd': case 'e': return *value = tm->tm_mday, 2;
  case 'G': return *value = iso_8601(tm, letter), 1;
  case 'g': return *value = (iso_8601(tm, letter) % 100 + 100) % 100, 2;
  case 'H': case 'k': return *value = tm->tm_hour, 2;
  case 'I': case 'l': return *value = (tm->tm_hour + 11) % 12 + 1, 2;
  case 'j': return *value = tm->tm_yday + 1, 3;
  case 'M': return *value = tm->tm_min, 2;
  case 'm': return *value = tm->tm_mon + 1, 2;
  case 'S': return *value = tm->tm_sec, 2;
  case 'U': return *value = (tm->tm_yday + 7 - tm->tm_wday) / 7, 2;
  case 'u': return *value = (tm->tm_wday + 6) % 7 + 1, 1;
  case 'V': return *value = iso_8601(tm, letter), 2;
  case 'W': return *value = (tm->tm_yday + 7 - (tm->tm_wday + 6) % 7) / 7, 2;
  case 'w': return *value = tm->tm_wday, 1;
  case 'Y': return *value = year, 1;
  case 'y': return *value = (year % 100 + 100) % 100, 2;
  case 's': {
    struct tm copy = *tm;
    return *value = mktime(&copy), 1;
  }
  default: return 0;
  }
}

#define PIECE_SIZE 80

// The text of any other conversion, perhaps built in `piece`, or NULL if there is no such conversion.
static const char *textual(int letter, const struct tm *tm, char *piece) {
  const char *parts;
  switch (letter) {
  case 'A': return weekday_name(tm);
  case 'a': return sprintf(piece, "%.3s", weekday_name(tm)), piece;
  case 'B': return month_name(tm);
  case 'b': case 'h': return sprintf(piece, "%.3s", month_name(tm)), piece;
  case 'n': return "\n";
  case 'P': return tm->tm_hour < 12 ? "am" : "pm";
  case 'p': return tm->tm_hour < 12 ? "AM" : "PM";
  case 't': return "\t";
  case 'Z': return tm->tm_zone ? tm->tm_zone : "UTC";
  case 'z': return sprintf(piece, "%+05ld", tm->tm_gmtoff / 3600 * 100 + tm->tm_gmtoff / 60 % 60), piece;
  case '%': return "%";
  case 'c': parts = "%a %b %e %T %Y"; break;
  case 'D': case 'x': parts = "%m/%d/%y"; break;
  case 'F': parts = "%Y-%m-%d"; break;
  case 'R': parts = "%H:%M"; break;
  case 'r': parts = "%I:%M:%S %p"; break;
  case 'T': case 'X': parts = "%H:%M:%S"; break;
  default: return NULL;
  }
  return strftime(piece, PIECE_SIZE, parts, tm) ? piece : "";
}

size_t strftime(char *s, size_t max, const char *format, const struct tm *tm) {
  char piece[PIECE_SIZE];
  size_t used = 0;
  while (*format && used < max) {
    if (*format != '%') {
      s[used++] = *format++;
      continue;
    }
    const char *start = format++, *text;
    int padding = 0, capitals = 0, width = 0;
    for (; *format && strchr("-_0^#", *format); format++) {
      if (*format == '^' || *format == '#') capitals = 1;
      else padding = *format;
    }
    for (; isdigit(*format); format++)
      if (width < 100000000) width = width * 10 + *format - '0';
    format += *format == 'E' || *format == 'O';
    int letter = *format ? *format++ : 0;

    long value;
    int digits = numeric(letter, tm, &value), length;
    if (digits) {
      if (!padding) padding = strchr("ekl", letter) ? '_' : '0';
      if (padding != '-' && width < digits) width = digits;
      length = snprintf(s + used, max - used, padding == '0' ? "%0*ld" : "%*ld", width, value);
    } else if ((text = textual(letter, tm, piece))) {
      length = snprintf(s + used, max - used, "%*s", width, text);
    } else {
      length = snprintf(s + used, max - used, "%.*s", (int)(format - start), start);
    }
    for (size_t i = used; capitals && s[i]; i++)
      s[i] = toupper(s[i]);
    used += length;
  }
  if (used >= max) return 0;
  s[used] = 0;
  return used;
}

static char *in_one_line(const struct tm *tm, char *buf, size_t size) {
  if (!tm) return NULL;
  size_t length = snprintf(buf, size, "%.3s %.3s%3d %.2d:%.2d:%.2d %ld\n", weekday_name(tm), month_name(tm),
                           tm->tm_mday, tm->tm_hour, tm->tm_min, tm->tm_sec, tm->tm_year + 1900L);
  if (length >= size) errno = EOVERFLOW;
  return length < size ? buf : NULL;
}

char *asctime_r(const struct tm *tm, char *buf) { return in_one_line(tm, buf, 26); }

char *asctime(const struct tm *tm) {
  static char line[PIECE_SIZE];
  return in_one_line(tm, line, sizeof line);
}

char *ctime_r(const time_t *timep, char *buf) {
  struct tm tm;
  return asctime_r(localtime_r(timep, &tm), buf);
}

char *ctime(const time_t *timep) { return asctime(localtime(timep)); }
