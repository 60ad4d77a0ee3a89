#include <linux/module.h>
#include <drivers/compat.h>
MODULE_LICENSE("GPL");
MODULE_DESCRIPTION("qst");
