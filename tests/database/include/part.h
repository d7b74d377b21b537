enum { TEN = 10 };
int part(void);
