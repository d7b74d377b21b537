// provides: timezone tzname tzset daylight gmtime_r gmtime localtime_r localtime timegm mktime
// Between seconds and dates. Local time is UTC.
#include <errno.h>
#include <time.h>

char *tzname[2] = {"UTC", "UTC"};
long timezone;
int daylight;

void tzset(void) {}

#define DAY 86400L

static long floor_divide(long a, long b) { return a / b - (a % b < 0); }

// Days from 1970-01-01 to the first of a month, which counts from 0 and may lie outside the year.
static long days_before(long year, long month) {
  // In years that begin in March the leap day comes last, and the months' lengths repeat every five.
  long shift = floor_divide(month - 2, 12);
  year += shift, month -= 2 + 12 * shift;
  long leap_days = floor_divide(year, 4) - floor_divide(year, 100) + floor_divide(year, 400);
  return 365 * year + leap_days + (153 * month + 2) / 5 - 719468;
}

static struct tm *split(time_t seconds, struct tm *tm, const char *zone) {
  long days = floor_divide(seconds, DAY), rest = seconds - days * DAY;
  long year = 1971 + floor_divide(days * 400, 146097), month = 11;
  while (days_before(year, 0) > days)
    year--;
  if (year - 1900 != (int)(year - 1900)) {
    errno = EOVERFLOW;
    return NULL;
  }
  while (days_before(year, month) > days)
    month--;
  *tm = (struct tm){
      .tm_sec = rest % 60,
      .tm_min = rest / 60 % 60,
      .tm_hour = rest / 3600,
      .tm_mday = days - days_before(year, month) + 1,
      .tm_mon = month,
      .tm_year = year - 1900,
      .tm_wday = (days % 7 + 11) % 7,
      .tm_yday = days - days_before(year, 0),
      .tm_zone = zone,
  };
  return tm;
}

static time_t join(struct tm *tm, long offset, const char *zone) {
  long days = days_before(tm->tm_year + 1900L, tm->tm_mon) + tm->tm_mday - 1;
  time_t seconds = days * DAY + tm->tm_hour * 3600L + tm->tm_min * 60L + tm->tm_sec - offset;
  return split(seconds, tm, zone) ? seconds : -1;
}

static struct tm shared;

struct tm *gmtime_r(const time_t *timep, struct tm *result) { return split(*timep, result, "GMT"); }

struct tm *gmtime(const time_t *timep) { return gmtime_r(timep, &shared); }

struct tm *localtime_r(const time_t *timep, struct tm *result) { return split(*timep, result, "UTC"); }

struct tm *localtime(const time_t *timep) { return localtime_r(timep, &shared); }

time_t timegm(struct tm *tm) { return join(tm, 0, "GMT"); }

time_t mktime(struct tm *tm) { return join(tm, tm->tm_isdst > 0 ? 3600 : 0, "UTC"); }
