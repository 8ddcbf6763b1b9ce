/* Local sockets that keep message boundaries. Both calls return a descriptor, or a negative errno. */
#pragma once

#include "lib/base/macros.h"

/* The time-out holds for connecting, and for each later send and receive. */
MUST_CHECK int unix_socket_connect(const char *path, uint64_t timeout_us);

/* Non-blocking, and open to its owner alone. */
MUST_CHECK int unix_socket_listen(const char *path);
