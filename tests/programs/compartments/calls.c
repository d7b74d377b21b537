// tagc run --policy compartments --config calls.toml --env NAME=x plugin.c => exit 0
// tagc run --policy compartments --config calls.toml --env NAME=x plugin.c -D POINTER => failstop CallT
// tagc run --policy compartments --config calls.toml --env NAME=x plugin.c -D QSORT => failstop CallT
// tagc run --policy compartments --config calls.toml --env NAME=x plugin.c -D ATEXIT => failstop CallT
// tagc run --policy compartments --config calls.toml --env NAME=x plugin.c -D NOT_IMPORTED => failstop CallT
// tagc run --policy compartments --config calls.toml --env NAME=x plugin.c -D NOT_EXPORTED => failstop CallT
// tagc run --policy compartments --config calls.toml --env NAME=x plugin.c -D OTHER_SERVICE => failstop CallT
// prints: x
// prints: service
// prints: signal
// prints: 1 two
// prints: sorted
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

void *plugin_hook(int which);
void plugin_private(void);
void plugin_log(const char *format, ...);
void plugin_run(void (*callback)(void), FILE *file, const char *argument);

void service(void) { puts("service"); }
void other_service(void) {}
void private(void) {}

int main(int argc, char **argv) {
  int numbers[2] = {0};
#if defined POINTER
  ((void (*)(void))plugin_hook(0))();
#elif defined QSORT
  qsort(numbers, 2, sizeof *numbers, plugin_hook(1));
#elif defined ATEXIT
  atexit(plugin_private);
#elif defined NOT_EXPORTED
  plugin_run(private, tmpfile(), argv[0]);
#elif defined OTHER_SERVICE
  plugin_run(other_service, tmpfile(), argv[0]);
#endif
  plugin_run(service, tmpfile(), argv[0]);
  raise(SIGINT);
  plugin_log("%d %s\n", 1, "two");
}
