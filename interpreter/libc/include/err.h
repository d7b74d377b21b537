#pragma once

_Noreturn void err(int eval, const char *fmt, ...);
_Noreturn void errx(int eval, const char *fmt, ...);
void warn(const char *fmt, ...);
void warnx(const char *fmt, ...);
void vwarn(const char *fmt, __builtin_va_list args);
void vwarnx(const char *fmt, __builtin_va_list args);
