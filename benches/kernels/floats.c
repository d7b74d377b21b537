// Floats: bodies under gravity, a product of matrices, and the Mandelbrot set.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { BODIES = 12, N = 40 };
static struct body { double place[3], speed[3], mass; } bodies[BODIES];
static double a[N][N], b[N][N], product[N][N];

static void advance(double time) {
  for (struct body *p = bodies; p < bodies + BODIES; p++) {
    for (struct body *q = p + 1; q < bodies + BODIES; q++) {
      double x = p->place[0] - q->place[0], y = p->place[1] - q->place[1], z = p->place[2] - q->place[2];
      double square = x * x + y * y + z * z + 0.01, pull = time / (square * sqrt(square));
      for (int k = 0; k < 3; k++) {
        double apart = (p->place[k] - q->place[k]) * pull;
        p->speed[k] -= apart * q->mass;
        q->speed[k] += apart * p->mass;
      }
    }
    for (int k = 0; k < 3; k++) p->place[k] += time * p->speed[k];
  }
}

static double multiply(void) {
  for (int i = 0; i < N; i++) {
    for (int j = 0; j < N; j++) {
      double sum = 0;
      for (int k = 0; k < N; k++) sum += a[i][k] * b[k][j];
      product[i][j] = sum;
    }
  }
  return product[N / 2][N / 3];
}

static int escape(double real, double imaginary) {
  double x = 0, y = 0;
  int steps = 0;
  for (; steps < 100 && x * x + y * y <= 4; steps++) {
    double next = x * x - y * y + real;
    y = 2 * x * y + imaginary;
    x = next;
  }
  return steps;
}

int main(int argc, char **argv) {
  double sum = 0;
  for (int i = 0; i < BODIES; i++) bodies[i] = (struct body){{i, i * i % 7, i % 3}, {0, 0.1 * i, 0}, 1 + i};
  for (int i = 0; i < N * N; i++) a[i / N][i % N] = 1.0 / (i + 1), b[i % N][i / N] = i % 17;
  for (int round = atoi(argv[argc - 1]); round > 0; round--) {
    for (int step = 0; step < 100; step++) advance(0.001);
    sum += multiply();
    for (int i = 0; i < 1600; i++) sum += escape(i % 40 / 16.0 - 2, i / 40 / 20.0 - 1);
  }
  printf("%.6f %.6f\n", sum, bodies[0].place[0]);
}
