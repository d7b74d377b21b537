#pragma once

#include <sys/types.h>

struct timezone {
  int tz_minuteswest, tz_dsttime;
};

int gettimeofday(struct timeval *tv, void *tz);
int utimes(const char *filename, const struct timeval times[2]);

#define timercmp(a, b, op) ((a)->tv_sec == (b)->tv_sec ? (a)->tv_usec op (b)->tv_usec : (a)->tv_sec op (b)->tv_sec)
#define timeradd(a, b, res) __tagc_timeval_add(a, b, 1, res)
#define timersub(a, b, res) __tagc_timeval_add(a, b, -1, res)
void __tagc_timeval_add(const struct timeval *a, const struct timeval *b, int sign, struct timeval *res);
