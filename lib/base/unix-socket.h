/* Local sockets. Each call returns a descriptor, or a negative errno. */
#pragma once

#include "lib/base/macros.h"

/* These two keep message boundaries. The time-out holds for connecting, and for each later send and receive.
 */
MUST_CHECK int unix_socket_connect(const char *path, uint64_t timeout_us);

/* Non-blocking, and open to its owner alone. */
MUST_CHECK int unix_socket_listen(const char *path);

/* A non-blocking stream, open to its folder's group. It replaces only a socket that nobody listens on. */
MUST_CHECK int unix_socket_bind_for_group(const char *path);
