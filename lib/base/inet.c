#include "lib/base/inet.h"

#include <arpa/inet.h>

#include "lib/base/system.h"

int inet_parse(const char *text, uint16_t port, union inet_address *ret)
{
	*ret = (union inet_address){ .v6 = { .sin6_family = AF_INET6, .sin6_port = htons(port) } };
	if (inet_pton(AF_INET6, text, &ret->v6.sin6_addr) == 1)
		return 0;
	ret->v4 = (struct sockaddr_in){ .sin_family = AF_INET, .sin_port = htons(port) };
	return inet_pton(AF_INET, text, &ret->v4.sin_addr) == 1 ? 0 : -EINVAL;
}

struct inet_text inet_format(const union inet_address *address)
{
	struct inet_text text = { "" };

	inet_ntop(address->any.sa_family,
	          address->any.sa_family == AF_INET ? (const void *)&address->v4.sin_addr
	                                            : &address->v6.sin6_addr,
	          text.text, sizeof(text.text));
	return text;
}

int inet_bind(const char *text, uint16_t port)
{
	static const int on = 1, off = 0;
	union inet_address address;

	int result = inet_parse(text, port, &address);
	if (result < 0)
		return result;

	CLEANUP(fd_close)
	int fd = socket(address.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) < 0 ||
	    (address.any.sa_family == AF_INET6 &&
	     setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &off, sizeof(off)) < 0) ||
	    bind(fd, &address.any, sizeof(address)) < 0)
		return -errno;
	return fd_take(&fd);
}
