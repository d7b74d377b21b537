// What the C library does with qualifiers.
//
// A library function that is not here and takes only numbers, such as `toupper` or `sqrt`, gives its result the
// qualifiers of its arguments. Any other that is not here passes none on.

typedef unsigned long size_t;
typedef int wchar_t;
typedef __builtin_va_list va_list;
typedef struct FILE FILE;
typedef struct tm tm;
struct mutex;

// What comes from outside.
int main(int, $tainted char **, $tainted char **);
extern $tainted char **environ, *optarg;
$tainted char *getenv(const char *), *secure_getenv(const char *), *getcwd($tainted char *, size_t),
    *realpath(const char *, $tainted char *), *gets($tainted char *);
$tainted struct dirent *readdir(void *), *readdir64(void *);
$tainted int getchar(void), getchar_unlocked(void), getwchar(void);
long read(int, $tainted void *, size_t), readlink(const char *, $tainted char *, size_t),
    pread(int, $tainted void *, size_t, long), pread64(int, $tainted void *, size_t, long),
    recv(int, $tainted void *, size_t, int), recvfrom(int, $tainted void *, size_t, int, void *, void *);

// Opening and closing. The mode narrows the state of what is opened.
extern $read FILE *stdin;
extern $write FILE *stdout, *stderr;
$readwrite_unchecked FILE *fopen(const char *, const char *), *fopen64(const char *, const char *),
    *fdopen(int, const char *), *popen(const char *, const char *), *tmpfile(void), *tmpfile64(void);
$readwrite_unchecked FILE *freopen(const char *, const char *, FILE *f) { change_type(*f, $readwrite FILE); }
$readwrite_unchecked FILE *freopen64(const char *, const char *, FILE *f) { change_type(*f, $readwrite FILE); }
int fclose($open FILE *f) { change_type(*f, $closed FILE); }
int pclose($open FILE *f) { change_type(*f, $closed FILE); }

// Any open stream.
int fflush($open FILE *), fflush_unlocked($open FILE *), fileno($open FILE *), fileno_unlocked($open FILE *),
    feof($open FILE *), feof_unlocked($open FILE *), ferror($open FILE *), ferror_unlocked($open FILE *),
    setvbuf($open FILE *, char *, int, size_t), fwide($open FILE *, int), ftrylockfile($open FILE *),
    fseek($open FILE *, long, int), fseeko($open FILE *, long, int), fseeko64($open FILE *, long, int),
    fgetpos($open FILE *, void *), fgetpos64($open FILE *, void *), fsetpos($open FILE *, const void *),
    fsetpos64($open FILE *, const void *);
long ftell($open FILE *), ftello($open FILE *), ftello64($open FILE *);
void rewind($open FILE *), clearerr($open FILE *), clearerr_unlocked($open FILE *), setlinebuf($open FILE *),
    setbuf($open FILE *, char *), setbuffer($open FILE *, char *, size_t), flockfile($open FILE *),
    funlockfile($open FILE *);

// Reading.
$tainted int fgetc($read FILE *), fgetc_unlocked($read FILE *), getc($read FILE *), getc_unlocked($read FILE *),
    fgetwc($read FILE *), getwc($read FILE *);
$_1 int ungetc($_1 int, $read FILE *), ungetwc($_1 int, $read FILE *);
$_1 char *fgets($tainted $_1 char *, int, $read FILE *), *fgets_unlocked($tainted $_1 char *, int, $read FILE *);
$_1 wchar_t *fgetws($tainted $_1 wchar_t *, int, $read FILE *);
size_t fread($tainted void *, size_t, size_t, $read FILE *), fread_unlocked($tainted void *, size_t, size_t, $read FILE *);
long getline($tainted char **, size_t *, $read FILE *), getdelim($tainted char **, size_t *, int, $read FILE *);

// Writing.
$_1 int fputc($_1 int, $write FILE *), fputc_unlocked($_1 int, $write FILE *), putc($_1 int, $write FILE *),
    putc_unlocked($_1 int, $write FILE *), fputwc($_1 wchar_t, $write FILE *), putwc($_1 wchar_t, $write FILE *);
int fputs(const char *, $write FILE *), fputs_unlocked(const char *, $write FILE *), fputws(const wchar_t *, $write FILE *);
size_t fwrite(const void *, size_t, size_t, $write FILE *), fwrite_unlocked(const void *, size_t, size_t, $write FILE *);

// Formats.
#define FORMAT const $untainted char *
#define WIDE_FORMAT const $untainted wchar_t *
int printf(FORMAT, ...), vprintf(FORMAT, va_list), dprintf(int, FORMAT, ...), vdprintf(int, FORMAT, va_list),
    fprintf($write FILE *, FORMAT, ...), vfprintf($write FILE *, FORMAT, va_list),
    wprintf(WIDE_FORMAT, ...), vwprintf(WIDE_FORMAT, va_list),
    fwprintf($write FILE *, WIDE_FORMAT, ...), vfwprintf($write FILE *, WIDE_FORMAT, va_list);
void err(int, FORMAT, ...), errx(int, FORMAT, ...), warn(FORMAT, ...), warnx(FORMAT, ...), vwarn(FORMAT, va_list),
    vwarnx(FORMAT, va_list), syslog(int, FORMAT, ...), vsyslog(int, FORMAT, va_list);
int sprintf($_1_2 char *, $_1 FORMAT, $_2 ...), vsprintf($_1_2 char *, $_1 FORMAT, $_2 va_list),
    snprintf($_1_2 char *, size_t, $_1 FORMAT, $_2 ...), vsnprintf($_1_2 char *, size_t, $_1 FORMAT, $_2 va_list),
    asprintf($_1_2 char **, $_1 FORMAT, $_2 ...), vasprintf($_1_2 char **, $_1 FORMAT, $_2 va_list),
    swprintf($_1_2 wchar_t *, size_t, $_1 WIDE_FORMAT, $_2 ...),
    vswprintf($_1_2 wchar_t *, size_t, $_1 WIDE_FORMAT, $_2 va_list);
#define SCANF(prefix, suffix, char)                                                        \
  int prefix##suffix(const $untainted char *, $tainted ...),                               \
      prefix##v##suffix(const $untainted char *, $tainted va_list),                        \
      prefix##f##suffix($read FILE *, const $untainted char *, $tainted ...),              \
      prefix##vf##suffix($read FILE *, const $untainted char *, $tainted va_list),         \
      prefix##s##suffix(const $_1 char *, const $untainted char *, $_1_2 ...),             \
      prefix##vs##suffix(const $_1 char *, const $untainted char *, $_1_2 va_list);
SCANF(, scanf, char)
SCANF(__isoc99_, scanf, char)
SCANF(__isoc23_, scanf, char)
SCANF(, wscanf, wchar_t)

// Memory.
void *malloc(size_t), *calloc(size_t, size_t), *alloca(size_t);
$_1 void *realloc($_1 void *, size_t), *reallocarray($_1 void *, size_t, size_t);
$_1_2 void *memcpy($_1_2 void *, const $_1 void *, size_t), *memmove($_1_2 void *, const $_1 void *, size_t),
    *mempcpy($_1_2 void *, const $_1 void *, size_t), *memccpy($_1_2 void *, const $_1 void *, int, size_t),
    *memset($_1_2 void *, $_1 int, size_t);
void bcopy(const $_1 void *, $_1_2 void *, size_t);
$_1 void *memchr(const $_1 void *, int, size_t), *memrchr(const $_1 void *, int, size_t),
    *memmem(const $_1 void *, size_t, const void *, size_t), *as_user(const $_1 void *);
size_t copy_from_user($_1_2 void *, const $_1 void *, size_t), copy_to_user($_1_2 void *, const $_1 void *, size_t);
void qsort($_1 void *, size_t, size_t, int (*)(const $_1 void *, const $_1 void *)),
    qsort_r($_1 void *, size_t, size_t, int (*)(const $_1 void *, const $_1 void *, $_2 void *), $_2 void *);
$_2 void *bsearch(const $_1 void *, const $_2 void *, size_t, size_t, int (*)(const $_1 void *, const $_2 void *));

// Strings.
#define STRINGS(str, char)                                                                                      \
  $_1_2 char *str##cpy($_1_2 char *, const $_1 char *), *str##ncpy($_1_2 char *, const $_1 char *, size_t),     \
      *str##cat($_1_2 char *, const $_1 char *), *str##ncat($_1_2 char *, const $_1 char *, size_t),            \
      *str##dup(const $_1 char *);                                                                              \
  $_1 char *str##chr(const $_1 char *, int), *str##rchr(const $_1 char *, int),                                 \
      *str##str(const $_1 char *, const char *), *str##pbrk(const $_1 char *, const char *);                    \
  size_t str##xfrm($_1_2 char *, const $_1 char *, size_t),                                                     \
      str##ftime($_1_2_3 char *, size_t, const $_1 char *, const $_2 tm *);                                     \
  $_1 long str##tol(const $_1 char *, $_1 char **, int), str##toll(const $_1 char *, $_1 char **, int),         \
      str##toul(const $_1 char *, $_1 char **, int), str##toull(const $_1 char *, $_1 char **, int),            \
      str##toimax(const $_1 char *, $_1 char **, int), str##toumax(const $_1 char *, $_1 char **, int);         \
  $_1 double str##tof(const $_1 char *, $_1 char **), str##tod(const $_1 char *, $_1 char **),                  \
      str##told(const $_1 char *, $_1 char **);
STRINGS(str, char)
STRINGS(wcs, wchar_t)
$_1 long __isoc23_strtol(const $_1 char *, $_1 char **, int), __isoc23_strtoll(const $_1 char *, $_1 char **, int),
    __isoc23_strtoul(const $_1 char *, $_1 char **, int), __isoc23_strtoull(const $_1 char *, $_1 char **, int),
    atoi(const $_1 char *), atol(const $_1 char *), atoll(const $_1 char *), atof(const $_1 char *);
$_1_2 char *stpcpy($_1_2 char *, const $_1 char *), *stpncpy($_1_2 char *, const $_1 char *, size_t),
    *strndup(const $_1 char *, size_t);
size_t strlcpy($_1_2 char *, const $_1 char *, size_t), strlcat($_1_2 char *, const $_1 char *, size_t);
$_1 char *strchrnul(const $_1 char *, int), *index(const $_1 char *, int), *rindex(const $_1 char *, int),
    *strcasestr(const $_1 char *, const char *), *strtok($_1 char *, const char *),
    *strtok_r($_1 char *, const char *, $_1 char **), *strsep($_1 char **, const char *), *basename($_1 char *),
    *__xpg_basename($_1 char *), *dirname($_1 char *), *mkdtemp($_1 char *), *tmpnam($_1 char *),
    *strerror_r(int, $_1 char *, size_t);

// Wide characters.
$_1_2 wchar_t *wmemcpy($_1_2 wchar_t *, const $_1 wchar_t *, size_t), *wmemset($_1_2 wchar_t *, $_1 wchar_t, size_t),
    *wmemmove($_1_2 wchar_t *, const $_1 wchar_t *, size_t);
$_1 wchar_t *wmemchr(const $_1 wchar_t *, wchar_t, size_t), *wcstok($_1 wchar_t *, const wchar_t *, $_1 wchar_t **);
size_t mbstowcs($_1_2 wchar_t *, const $_1 char *, size_t), wcstombs($_1_2 char *, const $_1 wchar_t *, size_t),
    mbtowc($_1_2 wchar_t *, const $_1 char *, size_t), wctomb($_1_2 char *, $_1 wchar_t),
    mbrtowc($_1_2 wchar_t *, const $_1 char *, size_t, void *), wcrtomb($_1_2 char *, $_1 wchar_t, void *),
    mbrtoc16($_1_2 short *, const $_1 char *, size_t, void *), c16rtomb($_1_2 char *, $_1 short, void *),
    mbrtoc32($_1_2 int *, const $_1 char *, size_t, void *), c32rtomb($_1_2 char *, $_1 int, void *),
    mbsrtowcs($_1_2 wchar_t *, const $_1 char **, size_t, void *),
    wcsrtombs($_1_2 char *, const $_1 wchar_t **, size_t, void *);

// Time.
$_1_2 tm *gmtime(const $_1 long *), *localtime(const $_1 long *), *gmtime_r(const $_1 long *, $_1_2 tm *),
    *localtime_r(const $_1 long *, $_1_2 tm *);
$_1_2 char *asctime(const $_1 tm *), *ctime(const $_1 long *), *asctime_r(const $_1 tm *, $_1_2 char *),
    *ctime_r(const $_1 long *, $_1_2 char *);
$_1 long mktime($_1 tm *), timegm($_1 tm *);

// Mathematics with a second result.
#define PARTS(f)                                                                             \
  $_1 double frexp##f($_1 double, $_1_2 int *), modf##f($_1 double, $_1_2 double *);         \
  $_1_2 double remquo##f($_1 double, $_2 double, $_1_2_3 int *);                             \
  void sincos##f($_1 double, $_1_2 double *, $_1_3 double *);
PARTS()
PARTS(f)
PARTS(l)

// Locks.
int pthread_mutex_init(struct mutex *m, const void *) { change_type(*m, $unlocked struct mutex); }
int pthread_mutex_lock($unlocked struct mutex *m) { change_type(*m, $locked struct mutex); }
int pthread_mutex_unlock($locked struct mutex *m) { change_type(*m, $unlocked struct mutex); }
int pthread_mutex_destroy($unlocked struct mutex *);
