// A display driver with the fault of Linux's radeon_info_ioctl: a request carries an address in an integer, and one
// handler reads from that address itself. Nothing but the entry point is annotated.
// tagc check user-pointers => findings
// tagc run --policy user-pointers => failstop LoadT
// tagc check user-pointers -D FIXED => clean
// tagc run --policy user-pointers --policy pvi -D FIXED => exit 0
// prints: output 1 is 1920 wide
#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <tagc.h>

enum { DISPLAY_COUNT, DISPLAY_WIDTH };
struct display { uint32_t outputs, width[2]; };
struct query { uint32_t answer, padding; uint64_t argument; };

static int count_outputs(struct display *display, void *data) {
  struct query *query = data;
  query->answer = display->outputs;
  return 0;
}

static int output_width(struct display *display, void *data) {
  struct query *query = data;
  uint32_t output, *chosen = (uint32_t *)(uintptr_t)query->argument;
#ifdef FIXED
  if (get_user(output, chosen)) return -EFAULT;
#else
  output = *chosen; // here
#endif
  if (output >= display->outputs) return -EINVAL;
  query->answer = display->width[output];
  return 0;
}

static int (*const handlers[])(struct display *, void *) = {count_outputs, output_width};

long display_ioctl(struct display *display, unsigned command, void __user *argument) {
  uint64_t data[2];
  if (command > DISPLAY_WIDTH) return -ENOTTY;
  if (copy_from_user(data, argument, sizeof data)) return -EFAULT;
  int status = handlers[command](display, data);
  return copy_to_user(argument, data, sizeof data) ? -EFAULT : status;
}

int main(void) {
  struct display display = {2, {1280, 1920}};
  uint32_t output = 1;
  struct query query = {.argument = (uintptr_t)&output};
  if (display_ioctl(&display, DISPLAY_WIDTH, as_user(&query))) return 1;
  printf("output %u is %u wide\n", output, query.answer);
}
