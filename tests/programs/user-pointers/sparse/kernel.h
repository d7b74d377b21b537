// What the programs of the comparison with sparse share.
#define __user __attribute__((noderef, address_space(__user)))
#define __iomem __attribute__((noderef, address_space(__iomem)))
#define __force __attribute__((force))
void *memcpy(void *, const void *, unsigned long);
unsigned long copy_from_user(void *, const void __user *, unsigned long);
