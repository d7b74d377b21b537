// provides: strsignal
// The messages for signals.
#include <stdio.h>
#include <string.h>

static const char messages[] =
    "Unknown signal 0\0" "Hangup\0" "Interrupt\0" "Quit\0" "Illegal instruction\0" "Trace/breakpoint trap\0"
    "Aborted\0" "Bus error\0" "Floating point exception\0" "Killed\0" "User defined signal 1\0" "Segmentation fault\0"
    "User defined signal 2\0" "Broken pipe\0" "Alarm clock\0" "Terminated\0" "Stack fault\0" "Child exited\0"
    "Continued\0" "Stopped (signal)\0" "Stopped\0" "Stopped (tty input)\0" "Stopped (tty output)\0"
    "Urgent I/O condition\0" "CPU time limit exceeded\0" "File size limit exceeded\0" "Virtual timer expired\0"
    "Profiling timer expired\0" "Window changed\0" "I/O possible\0" "Power failure\0" "Bad system call\0";

char *strsignal(int sig) {
  static char unknown[32];
  if (sig < 0 || sig > 31) {
    sprintf(unknown, "Unknown signal %d", sig);
    return unknown;
  }
  const char *message = messages;
  while (sig--)
    message += strlen(message) + 1;
  return (char *)message;
}
