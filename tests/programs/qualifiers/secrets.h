$secret int rand(void);
$internal int getpid(void);
int putchar($public int);
