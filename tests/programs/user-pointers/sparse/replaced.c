// tagc check user-pointers => findings
#include "kernel.h"
struct request { int *where; };
int entry(struct request __user *p, int *own) {
  struct request request;
  if (copy_from_user(&request, p, sizeof request)) return -1;
  request.where = own;
  return *request.where;
}
