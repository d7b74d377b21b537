// The machine itself fills in a jmp_buf, and uses only its first member.
#pragma once

typedef struct __jmp_buf_tag {
  long __token;
  long __unused[24];
} jmp_buf[1], sigjmp_buf[1];

int setjmp(jmp_buf env);
int _setjmp(jmp_buf env);
int sigsetjmp(sigjmp_buf env, int savesigs);
int __sigsetjmp(sigjmp_buf env, int savesigs);
#define setjmp setjmp

_Noreturn void longjmp(jmp_buf env, int val);
_Noreturn void _longjmp(jmp_buf env, int val);
_Noreturn void siglongjmp(sigjmp_buf env, int val);
