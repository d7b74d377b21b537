// A switch: a stack machine that adds up the lengths of Collatz sequences.
#include <stdio.h>
#include <stdlib.h>

enum { PUSH, GET, SET, ADD, MUL, HALVE, ODD, LESS, JUMP, UNLESS, STOP };
enum { START, VALUE, TOTAL };

static const short code[] = {
    /* 0 */ GET, START, SET, VALUE,
    /* 4 */ PUSH, 1, GET, VALUE, LESS, UNLESS, 42,
    /* 11 */ GET, TOTAL, PUSH, 1, ADD, SET, TOTAL,
    /* 18 */ GET, VALUE, ODD, UNLESS, 35,
    /* 23 */ GET, VALUE, PUSH, 3, MUL, PUSH, 1, ADD, SET, VALUE, JUMP, 4,
    /* 35 */ GET, VALUE, HALVE, SET, VALUE, JUMP, 4,
    /* 42 */ GET, START, PUSH, -1, ADD, SET, START, GET, START, UNLESS, 55, JUMP, 0,
    /* 55 */ STOP,
};

static long run(const short *program, long start) {
  long stack[16], variables[3] = {start}, *top = stack;
  for (int pc = 0;;) {
    switch (program[pc++]) {
    case PUSH: *top++ = program[pc++]; break;
    case GET: *top++ = variables[program[pc++]]; break;
    case SET: variables[program[pc++]] = *--top; break;
    case ADD: top--, top[-1] += *top; break;
    case MUL: top--, top[-1] *= *top; break;
    case HALVE: top[-1] >>= 1; break;
    case ODD: top[-1] &= 1; break;
    case LESS: top--, top[-1] = top[-1] < *top; break;
    case JUMP: pc = program[pc]; break;
    case UNLESS: pc = *--top ? pc + 1 : program[pc]; break;
    default: return variables[TOTAL];
    }
  }
}

int main(int argc, char **argv) {
  long sum = 0;
  for (int round = atoi(argv[argc - 1]); round > 0; round--) sum += run(code, 300 + round % 7);
  printf("%ld\n", sum);
}
