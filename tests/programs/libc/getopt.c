// tagc run --policy pvi => exit 0
// prints: a@2= b@3= o@5=file o@7=x c@9= c@10=red rest: one two - -a flag 0
// prints: a@2= rest: one -a flag 0
// prints: 1@2=one a@3= 1@4=two rest: flag 0
// prints: ?@2= :@4= rest: one flag 0
// prints: 0@2= o@5=f o@6=g c@7= c@8=red rest: one flag 5
// prints: ?@2= ?@3= ?@4= ?@5= rest: flag 5
#include <getopt.h>
#include <stdio.h>

static int flag;
static const struct option options[] = {
    {"verbose", no_argument, &flag, 5},      {"version", no_argument, 0, 'V'}, {"output", required_argument, 0, 'o'},
    {"colour", optional_argument, 0, 'c'}, {0},
};

static void parse(const char *letters, char **argv) {
  int argc = 0;
  while (argv[argc])
    argc++;
  optind = 0;
  for (int c; (c = getopt_long(argc, argv, letters, options, NULL)) != -1;)
    printf("%c@%d=%s ", c < ' ' ? c + '0' : c, optind, optarg ? optarg : "");
  printf("rest:");
  while (optind < argc)
    printf(" %s", argv[optind++]);
  printf(" flag %d\n", flag);
}

int main(void) {
  parse("abo:c::", (char *[]){"p", "one", "-ab", "two", "-ofile", "-o", "x", "-", "-c", "-cred", "--", "-a", 0});
  parse("+a", (char *[]){"p", "-a", "one", "-a", 0});
  parse("-a", (char *[]){"p", "one", "-a", "two", 0});
  parse(":o:", (char *[]){"p", "-x", "one", "-o", 0});
  parse("", (char *[]){"p", "--verb", "one", "--out", "f", "--output=g", "--colour", "--colour=red", 0});
  parse("", (char *[]){"p", "--ver", "--nothing", "--version=1", "--output", 0});
}
