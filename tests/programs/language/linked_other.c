int tentative, shared[] = {4, 5};
static int own = 2;
int chosen(void) { return 2; }
int other(void) { return tentative = 3, own; }
