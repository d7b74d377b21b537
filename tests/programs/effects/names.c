// Each way to make a name. The coverage test runs this under the list that the checker writes for it.
// tagc run --policy pvi --policy effects --env HOME=/nowhere -- first second -o third => exit 0
#include <ctype.h>
#include <fcntl.h>
#include <libgen.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct job {
  char name[16];
  const char *from;
  int flags;
  int (*run)(const char *);
};

static const struct job jobs[] = {{"job-a", "from-a", O_RDONLY, remove}, {"job-b", "from-b", O_WRONLY, chdir}};
static char shared[32] = "shared";
static jmp_buf back;

static char *join(const char *folder, const char *name) {
  char *path = malloc(strlen(folder) + strlen(name) + 2);
  sprintf(path, "%s/%s", folder, name);
  return path;
}

static void append(char *to, const char *more) { strcat(to, more); }

static void each(int count, ...) {
  va_list names;
  va_start(names, count);
  while (count--) remove(va_arg(names, char *));
  va_end(names);
}

static void forget(char **name) { remove(*name); }

static struct job pick(int index) { return jobs[index]; }

int main(int argc, char **argv) {
  char name[32];
  strcpy(name, "one");
  remove(name);
  if (argc > 2) strcat(name, "-two");
  remove(name);
  for (int i = 0; i < 2; i++) {
    sprintf(name, "part%02d", i);
    remove(name);
  }

  char small[6];
  snprintf(small, sizeof small, "%s", "truncated");
  remove(small);
  remove(join("folder", "leaf"));
  remove("xskipped" + 1);
  sprintf(name, "cut%c.txt", argc / 100);
  mkdir(name, 0);
  each(2, "va-a", "va-b");
  {
    __attribute__((cleanup(forget))) char *last = "cleaned";
  }

  for (int i = 0; i < 2; i++) {
    struct job job = pick(i);
    job.run(job.from);
    access(jobs[i].name, F_OK);
    open("opened", job.flags);
  }

  append(shared, argv[1]);
  access(shared, F_OK);
  char upper[16] = "";
  for (int i = 0; argv[2][i]; i++) upper[i] = toupper(argv[2][i]);
  access(upper, F_OK);

  char again[16] = "before";
  if (setjmp(back)) {
    rmdir(again);
  } else {
    strcpy(again, "after");
    longjmp(back, 1);
  }

  setenv("TOOL", "tool", 1);
  system(getenv("TOOL"));
  system(getenv("HOME"));
  while (getopt(argc, argv, "o:") == 'o') fopen(optarg, "w");
}
