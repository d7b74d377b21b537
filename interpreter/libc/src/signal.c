// provides: raise kill sigaction signal __sysv_signal sigprocmask sigpending sigemptyset sigfillset sigaddset
// provides: sigdelset sigismember
// Signals that the program sends itself. None arrives from outside, and a fault is not a signal.
#include "__host.h"
#include <errno.h>
#include <signal.h>

extern int (*__tagc_raise)(int sig);
pid_t getpid(void);

#define BIT(sig) (1UL << ((sig) - 1))
#define IS_SIGNAL(sig) ((sig) > 0 && (sig) < NSIG)

static const unsigned long harmless = BIT(SIGCHLD) | BIT(SIGCONT) | BIT(SIGURG) | BIT(SIGWINCH);
static const unsigned long uncatchable = BIT(SIGKILL) | BIT(SIGSTOP);

static struct {
  union {
    void (*plain)(int);
    void (*with_info)(int, siginfo_t *, void *);
  };
  int flags;
  unsigned long mask;
} actions[NSIG];

static unsigned long blocked, pending;

// Nothing is blocked while a handler runs: siglongjmp out of it could not restore the mask.
int raise(int sig) {
  if (!IS_SIGNAL(sig)) return sig ? __tagc_fail(-EINVAL) : 0;
  void (*plain)(int) = actions[sig].plain;
  void (*with_info)(int, siginfo_t *, void *) = actions[sig].with_info;
  if (blocked & BIT(sig)) {
    pending |= BIT(sig);
  } else if (plain == SIG_DFL) {
    if (!(harmless & BIT(sig))) __tagc_exit(128 + sig);
  } else if (plain != SIG_IGN) {
    if (actions[sig].flags & SA_RESETHAND) actions[sig].plain = SIG_DFL;
    if (actions[sig].flags & SA_SIGINFO) with_info(sig, &(siginfo_t){.si_signo = sig, .si_pid = getpid()}, 0);
    else plain(sig);
  }
  return 0;
}

int kill(pid_t pid, int sig) { return pid == 0 || pid == getpid() ? raise(sig) : __tagc_fail(-ESRCH); }

int sigaction(int sig, const struct sigaction *act, struct sigaction *oldact) {
  if (!IS_SIGNAL(sig) || (act && uncatchable & BIT(sig))) return __tagc_fail(-EINVAL);
  struct sigaction old = {.sa_handler = actions[sig].plain, .sa_flags = actions[sig].flags};
  old.sa_mask.__bits[0] = actions[sig].mask;
  if (act) {
    actions[sig].plain = act->sa_handler;
    actions[sig].flags = act->sa_flags;
    actions[sig].mask = act->sa_mask.__bits[0];
    __tagc_raise = raise;
  }
  if (oldact) *oldact = old;
  return 0;
}

static __sighandler_t install(int sig, __sighandler_t handler, int flags) {
  struct sigaction action = {.sa_handler = handler, .sa_flags = flags};
  return sigaction(sig, &action, &action) ? SIG_ERR : action.sa_handler;
}

__sighandler_t signal(int sig, __sighandler_t handler) { return install(sig, handler, SA_RESTART); }

// What glibc's headers call for signal in strict ISO C.
__sighandler_t __sysv_signal(int sig, __sighandler_t handler) { return install(sig, handler, SA_RESETHAND); }

int sigprocmask(int how, const sigset_t *set, sigset_t *oldset) {
  if (set && (unsigned)how > SIG_SETMASK) return __tagc_fail(-EINVAL);
  unsigned long old = blocked, given = set ? set->__bits[0] & ~uncatchable : 0;
  if (set) blocked = how == SIG_BLOCK ? old | given : how == SIG_UNBLOCK ? old & ~given : given;
  if (oldset) *oldset = (sigset_t){{old}};
  __tagc_raise = raise;
  for (int sig = 1; sig < NSIG; sig++) {
    if (!(pending & ~blocked & BIT(sig))) continue;
    pending &= ~BIT(sig);
    raise(sig);
  }
  return 0;
}

static int assign(sigset_t *set, unsigned long bits) {
  *set = (sigset_t){{bits}};
  return 0;
}

int sigpending(sigset_t *set) { return assign(set, pending); }

int sigemptyset(sigset_t *set) { return assign(set, 0); }

int sigfillset(sigset_t *set) { return assign(set, -1); }

int sigaddset(sigset_t *set, int sig) {
  return IS_SIGNAL(sig) ? assign(set, set->__bits[0] | BIT(sig)) : __tagc_fail(-EINVAL);
}

int sigdelset(sigset_t *set, int sig) {
  return IS_SIGNAL(sig) ? assign(set, set->__bits[0] & ~BIT(sig)) : __tagc_fail(-EINVAL);
}

int sigismember(const sigset_t *set, int sig) {
  return IS_SIGNAL(sig) ? (set->__bits[0] & BIT(sig)) != 0 : __tagc_fail(-EINVAL);
}
