// provides: longjmp _longjmp siglongjmp
// Non-local jumps. setjmp is built into the machine.
#include "__host.h"
#include <setjmp.h>

void longjmp(jmp_buf env, int val) { __tagc_longjmp(env->__token, val ? val : 1); }

void _longjmp(jmp_buf env, int val) { longjmp(env, val); }

void siglongjmp(sigjmp_buf env, int val) { longjmp(env, val); }
