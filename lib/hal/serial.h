/* A raw serial port. */
#pragma once

#include <termios.h>

#include "lib/base/macros.h"

/* 8N1 with no flow control. Returns a descriptor that never blocks. */
MUST_CHECK int serial_open(const char *path, speed_t speed);
