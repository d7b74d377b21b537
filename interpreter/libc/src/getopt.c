// provides: optarg optind opterr optopt getopt getopt_long getopt_long_only
// Command-line options, with GNU's long options and its moving of operands to the end.
#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *optarg;
int optind = 1, opterr = 1, optopt = '?';

static char *cluster;        // the letters still to come from argv[optind], or null
static int operands, passed; // `passed` operands lie together from argv[operands] on

// One call's arguments.
struct request {
  int argc;
  char **argv;
  const char *letters; // optstring without its leading '+' or '-'
  const struct option *longopts;
  int *longindex;
};

static void complain(const struct request *request, const char *format, ...) {
  if (!opterr || *request->letters == ':') return;
  va_list ap;
  va_start(ap, format);
  vfprintf(stderr, format, ap);
  va_end(ap);
}

static int missing_argument(const struct request *request) { return *request->letters == ':' ? ':' : '?'; }

// Moves the operands that were passed over behind the options that have been read since.
static void gather_operands(char **argv) {
  for (; passed && operands + passed < optind; operands++) {
    char *option = argv[operands + passed];
    memmove(argv + operands + 1, argv + operands, passed * sizeof *argv);
    argv[operands] = option;
  }
  if (!passed) operands = optind;
}

static int is_letter(const struct request *request, int c) { return c != ':' && strchr(request->letters, c); }

static int short_option(const struct request *request) {
  int c = *cluster++;
  char *rest = *cluster ? cluster : NULL;
  const char *known = is_letter(request, c) ? strchr(request->letters, c) : NULL;
  int takes_argument = known && known[1] == ':';
  cluster = takes_argument ? NULL : rest;
  optind += !cluster;
  if (!known) {
    complain(request, "%s: invalid option -- '%c'\n", request->argv[0], c);
    optopt = c;
    return '?';
  }
  if (!takes_argument) return c;
  if (rest || known[2] == ':') {
    optarg = rest;
  } else if (optind < request->argc) {
    optarg = request->argv[optind++];
  } else {
    complain(request, "%s: option requires an argument -- '%c'\n", request->argv[0], c);
    optopt = c;
    return missing_argument(request);
  }
  return c;
}

// The option with that name, or else the first that it abbreviates. `ambiguous` tells if it abbreviates others too.
static const struct option *look_up(const struct option *longopts, const char *name, size_t length, int *ambiguous) {
  const struct option *found = NULL;
  *ambiguous = 0;
  for (const struct option *option = longopts; option->name; option++) {
    if (strncmp(option->name, name, length)) continue;
    if (!option->name[length]) return *ambiguous = 0, option;
    if (!found) found = option;
    *ambiguous |= option->has_arg != found->has_arg || option->flag != found->flag || option->val != found->val;
  }
  return found;
}

static int long_option(const struct request *request, const char *dashes) {
  char *program = request->argv[0], *name = request->argv[optind] + strlen(dashes);
  size_t length = strcspn(name, "=");
  int ambiguous;
  const struct option *option = look_up(request->longopts, name, length, &ambiguous);
  if (!option && !dashes[1] && is_letter(request, *name)) {
    cluster = name;
    return short_option(request);
  }
  optind++;
  if (ambiguous) {
    complain(request, "%s: option '%s%s' is ambiguous; possibilities:", program, dashes, name);
    for (; option->name; option++)
      if (!strncmp(option->name, name, length)) complain(request, " '%s%s'", dashes, option->name);
    complain(request, "\n");
    optopt = 0;
    return '?';
  }
  if (!option) {
    complain(request, "%s: unrecognized option '%s%s'\n", program, dashes, name);
    optopt = 0;
    return '?';
  }
  if (name[length] && option->has_arg == no_argument) {
    complain(request, "%s: option '%s%s' doesn't allow an argument\n", program, dashes, option->name);
    optopt = option->val;
    return '?';
  }
  if (name[length]) {
    optarg = name + length + 1;
  } else if (option->has_arg == required_argument) {
    if (optind >= request->argc) {
      complain(request, "%s: option '%s%s' requires an argument\n", program, dashes, option->name);
      optopt = option->val;
      return missing_argument(request);
    }
    optarg = request->argv[optind++];
  }
  if (request->longindex) *request->longindex = option - request->longopts;
  if (!option->flag) return option->val;
  *option->flag = option->val;
  return 0;
}

static int is_operand(const char *word) { return word[0] != '-' || !word[1]; }

static int next_option(int argc, char **argv, const char *optstring, const struct option *longopts, int *longindex,
                       int one_dash) {
  int order = *optstring == '+' || *optstring == '-' ? *optstring++ : getenv("POSIXLY_CORRECT") ? '+' : 0;
  const struct request request = {argc, argv, optstring, longopts, longindex};
  optarg = NULL;
  if (!optind) optind = 1, cluster = NULL;
  if (cluster) return short_option(&request);

  // The caller may have moved optind either way.
  if (optind < operands + passed) passed = 0;
  if (optind > argc) optind = argc;
  gather_operands(argv);
  for (; !order && optind < argc && is_operand(argv[optind]); optind++)
    passed++;
  if (optind == argc || !strcmp(argv[optind], "--")) {
    optind += optind < argc;
    gather_operands(argv);
    optind = operands, passed = 0;
    return -1;
  }

  char *word = argv[optind];
  if (is_operand(word)) {
    if (order == '+') return -1;
    optarg = argv[optind++];
    return 1;
  }
  if (longopts && word[1] == '-') return long_option(&request, "--");
  if (longopts && one_dash && (word[2] || !is_letter(&request, word[1]))) return long_option(&request, "-");
  cluster = word + 1;
  return short_option(&request);
}

int getopt(int argc, char *const argv[], const char *optstring) {
  return next_option(argc, (char **)argv, optstring, NULL, NULL, 0);
}

int getopt_long(int argc, char *const argv[], const char *optstring, const struct option *longopts, int *longindex) {
  return next_option(argc, (char **)argv, optstring, longopts, longindex, 0);
}

int getopt_long_only(int argc, char *const argv[], const char *optstring, const struct option *longopts,
                     int *longindex) {
  return next_option(argc, (char **)argv, optstring, longopts, longindex, 1);
}
