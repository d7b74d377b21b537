// tagc run --policy pvi => exit 0
// prints: jumped
// prints: signal 2
// prints: blocked
// prints: details of 10
// prints: aborting
// prints: registered second
// prints: registered first
#include <assert.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

static jmp_buf home;

static void descend(int depth) {
  if (depth == 0) longjmp(home, 0);
  descend(depth - 1);
}

static void report(int sig) { printf("signal %d\n", sig); }

static void report_in_detail(int sig, siginfo_t *info, void *context) { printf("details of %d\n", info->si_signo); }

static void leave(int sig) {
  puts("aborting");
  exit(0);
}

static void first(void) { puts("registered first"); }

static void second(void) { puts("registered second"); }

int main(void) {
  switch (setjmp(home)) {
  case 0: descend(5); break;
  case 1: puts("jumped");
  }

  assert(signal(SIGINT, report) == SIG_DFL);
  raise(SIGINT);
  assert(signal(SIGINT, SIG_IGN) == report && signal(SIGKILL, report) == SIG_ERR);
  raise(SIGINT);

  struct sigaction action = {.sa_sigaction = report_in_detail, .sa_flags = SA_SIGINFO};
  sigset_t set;
  sigaction(SIGUSR1, &action, NULL);
  sigemptyset(&set);
  sigaddset(&set, SIGUSR1);
  sigprocmask(SIG_BLOCK, &set, NULL);
  raise(SIGUSR1);
  puts("blocked");
  sigprocmask(SIG_UNBLOCK, &set, NULL);

  atexit(first);
  atexit(second);
  signal(SIGABRT, leave);
  assert(!"reached");
  return 1;
}
