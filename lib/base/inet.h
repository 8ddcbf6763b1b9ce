/* IP addresses, as numbers alone: looking a name up may block. */
#pragma once

#include <netinet/in.h>

#include "lib/base/macros.h"

union inet_address {
	struct sockaddr any;
	struct sockaddr_in v4;
	struct sockaddr_in6 v6;
};

MUST_CHECK int inet_parse(const char *text, uint16_t port, union inet_address *ret);

struct inet_text {
	char text[INET6_ADDRSTRLEN];
};
struct inet_text inet_format(const union inet_address *address);

/* Returns a TCP socket that never blocks, and does not listen yet. On `::` it takes IPv4 too. */
MUST_CHECK int inet_bind(const char *text, uint16_t port);
