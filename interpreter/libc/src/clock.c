// provides: time clock difftime clock_gettime clock_getres timespec_get gettimeofday __tagc_timeval_add nanosleep
// provides: usleep sleep
// Reading the clocks, and sleeping.
#include "__host.h"
#include <errno.h>
#include <sys/time.h>
#include <time.h>

// Both count in nanoseconds.
long __host_clock(int id);
int __host_sleep(long duration);

#define MILLION 1000000L
#define BILLION 1000000000L

time_t time(time_t *tloc) {
  time_t now = __host_clock(CLOCK_REALTIME) / BILLION;
  if (tloc) *tloc = now;
  return now;
}

clock_t clock(void) { return __host_clock(CLOCK_PROCESS_CPUTIME_ID) / 1000; }

double difftime(time_t time1, time_t time0) { return (double)time1 - time0; }

int clock_gettime(clockid_t clockid, struct timespec *tp) {
  long now = __host_clock(clockid);
  tp->tv_sec = now / BILLION, tp->tv_nsec = now % BILLION;
  return (unsigned)clockid > CLOCK_BOOTTIME ? __tagc_fail(-EINVAL) : 0;
}

int clock_getres(clockid_t clockid, struct timespec *res) {
  if ((unsigned)clockid > CLOCK_BOOTTIME) return __tagc_fail(-EINVAL);
  if (res) res->tv_sec = 0, res->tv_nsec = 1;
  return 0;
}

int timespec_get(struct timespec *ts, int base) {
  return base == TIME_UTC && !clock_gettime(CLOCK_REALTIME, ts) ? base : 0;
}

int gettimeofday(struct timeval *tv, void *tz) {
  long now = __host_clock(CLOCK_REALTIME) / 1000;
  if (tv) tv->tv_sec = now / MILLION, tv->tv_usec = now % MILLION;
  if (tz) *(struct timezone *)tz = (struct timezone){0, 0};
  return 0;
}

void __tagc_timeval_add(const struct timeval *a, const struct timeval *b, int sign, struct timeval *res) {
  long microseconds = a->tv_usec + sign * b->tv_usec, carry = (microseconds >= MILLION) - (microseconds < 0);
  res->tv_sec = a->tv_sec + sign * b->tv_sec + carry;
  res->tv_usec = microseconds - carry * MILLION;
}

int nanosleep(const struct timespec *req, struct timespec *rem) {
  if (req->tv_sec < 0 || req->tv_nsec < 0 || req->tv_nsec >= BILLION) return __tagc_fail(-EINVAL);
  return __host_sleep(req->tv_sec >= __LONG_MAX__ / BILLION ? __LONG_MAX__ : req->tv_sec * BILLION + req->tv_nsec);
}

int usleep(useconds_t usec) { return __host_sleep(usec * 1000L); }

unsigned sleep(unsigned seconds) { return __host_sleep(seconds * BILLION); }
