// tagc run --policy pvi => exit 0
// prints: 1970-01-01 00:00:00 Thu Jan 001 00 00 1970-01-4 19 70 12AM GMT +0000 1
// prints: 1969-12-31 23:59:59 Wed Dec 365 52 52 1970-01-3 19 69 11PM GMT +0000 1
// prints: 2000-02-29 00:00:00 Tue Feb 060 09 09 2000-09-2 20 00 12AM GMT +0000 1
// prints: 2005-01-01 00:00:00 Sat Jan 001 00 00 2004-53-6 20 05 12AM GMT +0000 1
// prints: 2008-12-29 12:00:00 Mon Dec 364 52 52 2009-01-1 20 08 12PM GMT +0000 1
// prints: 2100-02-28 23:59:59 Sun Feb 059 09 08 2100-08-7 21 00 11PM GMT +0000 1
// prints: 1019-05-04 18:40:00 Tue May 124 18 18 1019-18-2 10 19 06PM GMT +0000 1
// prints: 1708995599 Tue Feb 27 00:59:59 2024
// prints: Tue Feb 27 00:59:59 2024|02/27/24|12:59:59 AM|2| 0|TUESDAY|  February|0027|27|%|%Q
// prints: 4 0
// prints: 1 1 1 -2
#include <stdio.h>
#include <sys/time.h>
#include <time.h>

int main(void) {
  time_t moments[] = {0, -1, 951782400, 1104537600, 1230552000, 4107542399, -30000000000};
  char text[100];
  for (size_t i = 0; i < sizeof moments / sizeof *moments; i++) {
    struct tm *tm = gmtime(&moments[i]);
    strftime(text, sizeof text, "%F %T %a %b %j %U %W %G-%V-%u %C %y %I%p %Z %z", tm);
    printf("%s %d\n", text, timegm(tm) == moments[i]);
  }
  struct tm tm = {.tm_year = 123, .tm_mon = 14, .tm_mday = -3, .tm_hour = 25, .tm_sec = -1};
  printf("%ld", timegm(&tm));
  printf(" %s", asctime(&tm));
  strftime(text, sizeof text, "%c|%x|%r|%-m|%_H|%^A|%10B|%4d|%e|%%|%Q", &tm);
  puts(text);
  char exact[5];
  printf("%zu %zu\n", strftime(exact, sizeof exact, "%Y", &tm), strftime(exact, sizeof exact, "%Y!", &tm));

  struct timespec before, after;
  struct timeval now;
  clock_gettime(CLOCK_MONOTONIC, &before);
  nanosleep(&(struct timespec){0, 1000}, NULL);
  clock_gettime(CLOCK_MONOTONIC, &after);
  gettimeofday(&now, NULL);
  printf("%d %d %d %g\n", after.tv_sec > before.tv_sec || after.tv_nsec > before.tv_nsec, now.tv_sec > moments[4],
         time(NULL) > moments[4], difftime(5, 7));
}
