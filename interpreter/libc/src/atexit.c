// provides: atexit at_quick_exit quick_exit
// Functions to call when the program ends.
#include <stdlib.h>

#define MAX_HANDLERS 256

// Not on the heap, where the list would belong to the compartment that happened to register first.
struct handlers {
  int count;
  void (*functions[MAX_HANDLERS])(void);
};
static struct handlers on_exit, on_quick_exit;

extern void (*__tagc_exit_handlers)(void);

static int add(struct handlers *handlers, void (*function)(void)) {
  if (handlers->count == MAX_HANDLERS) return -1;
  handlers->functions[handlers->count++] = function;
  return 0;
}

static void run(struct handlers *handlers) {
  while (handlers->count)
    handlers->functions[--handlers->count]();
}

static void run_on_exit(void) { run(&on_exit); }

int atexit(void (*function)(void)) {
  __tagc_exit_handlers = run_on_exit;
  return add(&on_exit, function);
}

int at_quick_exit(void (*function)(void)) { return add(&on_quick_exit, function); }

void quick_exit(int status) {
  run(&on_quick_exit);
  _Exit(status);
}
