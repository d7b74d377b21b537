// A module as the kernel's own would be: no `main`, and functions that are only declared.
// tagc check user-pointers => findings
typedef unsigned long size_t;
struct file;
struct command { int length; char *name; void (*done)(void); };
struct operations { long (*write)(struct file *, const char __user *, size_t); };
void *memdup_user(const void __user *, size_t), *kmalloc(size_t, unsigned), *kstrdup(const char *, unsigned);
long strncpy_from_user(char *, const char __user *, long), strscpy(char *, const char *, size_t);
int access_ok(const void __user *, size_t), printk(const char *, ...), dev_err(void *, const char *, ...);
void kfree(const void *), submit(const char $kernel *);

static long store(struct file *file, const char *text, size_t length) {
  char name[16];
  if (!access_ok(text, length) || strncpy_from_user(name, text, sizeof name) < 0) return -14;
  printk("%s from %px\n", name, text);
  dev_err(file, "bad input %s\n", text); // here
  return text[length - 1] == '\n'; // here
}
const struct operations operations = {.write = store};

long run(void __user *argument) {
  struct command *command = memdup_user(argument, sizeof *command);
  char *name = kmalloc(command->length, 0);
  strscpy(name, command->name, command->length); // here
  submit(name);
  submit(command->name); // here
  command->done(); // here
  kfree(command);
  kfree(argument); // here
  return 0;
}
