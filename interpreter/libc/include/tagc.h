// What a program can say to tagc's policies and checkers.
#pragma once

typedef __SIZE_TYPE__ size_t;

// Like malloc. Under `compartments`, whoever holds a pointer to the object may use it.
void *malloc_share(size_t size);

// The same address, as a pointer that user space controls.
void __user *as_user(const volatile void *p);

// Each returns the number of bytes that it could not copy: 0, or n for a null user pointer.
unsigned long copy_from_user(void *to, const void __user *from, unsigned long n);
unsigned long copy_to_user(void __user *to, const void *from, unsigned long n);

// Each moves one value of the type that `ptr` points to, and gives 0 or -EFAULT.
#ifndef get_user
#define get_user(x, ptr)                                                  \
  ({                                                                      \
    __typeof__(((void)0, *(ptr))) __value = 0;                            \
    int __status = copy_from_user(&__value, (ptr), sizeof __value) ? -14 : 0; \
    (x) = __value;                                                        \
    __status;                                                             \
  })
#endif
#ifndef put_user
#define put_user(x, ptr)                                     \
  ({                                                         \
    __typeof__(((void)0, *(ptr))) __value = (x);             \
    copy_to_user((ptr), &__value, sizeof __value) ? -14 : 0; \
  })
#endif
