// What the Linux kernel's best-known functions do with qualifiers. Each follows all the pointers that it is given.

typedef unsigned long size_t;

void *kmalloc(size_t, unsigned), *kzalloc(size_t, unsigned), *kcalloc(size_t, size_t, unsigned),
    *kmalloc_array(size_t, size_t, unsigned), *kvmalloc(size_t, unsigned), *kvzalloc(size_t, unsigned),
    *vmalloc(size_t), *vzalloc(size_t);
void kfree(const void *), kvfree(const void *), vfree(const void *), kfree_sensitive(const void *),
    memzero_explicit(void *, size_t);
$_1 void *krealloc(const $_1 void *, size_t, unsigned), *memchr_inv(const $_1 void *, int, size_t);
$_1_2 void *kmemdup(const $_1 void *, size_t, unsigned);
$_1_2 char *kstrdup(const $_1 char *, unsigned), *kstrndup(const $_1 char *, size_t, unsigned);
long strscpy($_1_2 char *, const $_1 char *, size_t), strscpy_pad($_1_2 char *, const $_1 char *, size_t);
int printk(const char *, ...), _printk(const char *, ...), scnprintf($_1_2 char *, size_t, const $_1 char *, $_2 ...);
int kstrtoint(const $_1 char *, unsigned, $_1_2 int *), kstrtouint(const $_1 char *, unsigned, $_1_2 unsigned *),
    kstrtol(const $_1 char *, unsigned, $_1_2 long *), kstrtoul(const $_1 char *, unsigned, $_1_2 size_t *);
$_1 long simple_strtol(const $_1 char *, $_1 char **, unsigned), simple_strtoul(const $_1 char *, $_1 char **, unsigned);
