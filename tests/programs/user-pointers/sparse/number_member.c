// tagc check user-pointers => findings
#include "kernel.h"
struct request { unsigned long long where; };
int entry(struct request __user *p) {
  struct request request;
  return copy_from_user(&request, p, sizeof request) ? -1 : *(int *)(unsigned long)request.where;
}
