// This always fails.
#pragma once

int ioctl(int fd, unsigned long request, ...);
