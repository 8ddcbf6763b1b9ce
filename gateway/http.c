#include "gateway/http.h"

#include <string.h>

#include "lib/base/inet.h"
#include "lib/base/system.h"

#define CONNECTIONS_MAX 64U
#define IDLE_S 10U

/* For a request's line and headers, and those of its answer. */
#define CONNECTION_BYTES ((size_t)32 * 1024)

enum MHD_Result http_send(struct MHD_Connection *connection, unsigned code, const char *type,
                          struct MHD_Response *body)
{
	const char *const headers[][2] = {
		{ "Content-Type", type },
		{ "Content-Security-Policy", "default-src 'self'; base-uri 'none'; form-action 'none'" },
		{ "X-Content-Type-Options", "nosniff" },
		{ "Cache-Control", "no-store" },
		{ "Allow", "GET, HEAD" },
	};

	if (!body)
		return MHD_NO;
	for (size_t i = 0; i < ARRAY_LEN(headers); i++)
		MHD_add_response_header(body, headers[i][0], headers[i][1]);

	enum MHD_Result result = MHD_queue_response(connection, code, body);
	MHD_destroy_response(body);
	return result;
}

enum MHD_Result http_send_text(struct MHD_Connection *connection, unsigned code, const char *type, char *body)
{
	return http_send(connection, code, type,
	                 body ? MHD_create_response_from_buffer(strlen(body), body, MHD_RESPMEM_MUST_FREE)
	                      : NULL);
}

enum MHD_Result http_refuse(struct MHD_Connection *connection, unsigned code, const char *why)
{
	char *body;

	return http_send_text(connection, code, "text/plain; charset=utf-8",
	                      asprintf(&body, "%s\n", why) < 0 ? NULL : body);
}

static bool has_body(struct MHD_Connection *connection)
{
	const char *length = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Content-Length");

	return (length && strcmp(length, "0") != 0) ||
	       MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Transfer-Encoding");
}

/* It is called when the headers are in, and again at the request's end. An answer to the first closes the
 * connection. */
static enum MHD_Result
on_request(void *http, struct MHD_Connection *connection, const char *path, const char *method,
           const char *version, const char *upload,
           size_t *upload_size, /* NOLINT(readability-non-const-parameter): libmicrohttpd's type */
           void **seen)
{
	(void)version, (void)upload, (void)upload_size;
	if (*seen)
		return routes_serve(http, connection, path);
	if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0)
		return http_refuse(connection, MHD_HTTP_METHOD_NOT_ALLOWED,
		                   "The gateway only reads. Commands are bmsctl's.");
	if (has_body(connection))
		return http_refuse(connection, MHD_HTTP_CONTENT_TOO_LARGE, "A request may have no body.");
	*seen = http;
	return MHD_YES;
}

/* At a limit of its own, libmicrohttpd would leave newcomers waiting unanswered. */
static enum MHD_Result has_room(void *context, const struct sockaddr *address, socklen_t size)
{
	const struct http *http = context;

	(void)address, (void)size;
	return http->connections < CONNECTIONS_MAX ? MHD_YES : MHD_NO;
}

static void count_connection(void *context, struct MHD_Connection *connection, void **unused,
                             enum MHD_ConnectionNotificationCode what)
{
	struct http *http = context;

	(void)connection, (void)unused;
	http->connections =
		what == MHD_CONNECTION_NOTIFY_STARTED ? http->connections + 1 : http->connections - 1;
}

static int work(struct http *http)
{
	MHD_UNSIGNED_LONG_LONG ms;

	MHD_run(http->daemon);
	sd_event_source_set_time(http->timer, MHD_get_timeout(http->daemon, &ms) == MHD_YES
	                                              ? monotonic_us() + ms * US_PER_MS
	                                              : NEVER);
	return 0;
}

static int on_input(sd_event_source *source, int fd, uint32_t events, void *http)
{
	(void)source, (void)fd, (void)events;
	return work(http);
}

static int on_timer(sd_event_source *source, uint64_t due_us, void *http)
{
	(void)source, (void)due_us;
	return work(http);
}

void http_resume(struct query *query)
{
	MHD_resume_connection(query->connection);
	sd_event_source_set_time(query->http->timer, 0);
	sd_bus_slot_unref(query->call);
	*query = (struct query){ 0 };
}

int http_start(struct http *http, struct packs *packs, const char *address, uint16_t port)
{
	CLEANUP(fd_close) int fd = inet_bind(address, port);

	if (fd < 0 || listen(fd, SOMAXCONN) < 0)
		return fd < 0 ? fd : -errno;
	*http = (struct http){ .packs = packs };
	http->daemon = MHD_start_daemon(
		MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, has_room, http, on_request, http,
		MHD_OPTION_LISTEN_SOCKET, fd_take(&fd), MHD_OPTION_CONNECTION_LIMIT, 2 * CONNECTIONS_MAX,
		MHD_OPTION_CONNECTION_TIMEOUT, IDLE_S, MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_BYTES,
		MHD_OPTION_NOTIFY_CONNECTION, count_connection, http, MHD_OPTION_END);
	if (!http->daemon)
		return -EIO;

	int result = sd_event_add_io(packs->event, &http->input,
	                             MHD_get_daemon_info(http->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd,
	                             EPOLLIN, on_input, http);
	if (result >= 0)
		result = sd_event_add_time(packs->event, &http->timer, CLOCK_MONOTONIC, NEVER, US_PER_MS,
		                           on_timer, http);
	return result < 0 ? result : sd_event_source_set_enabled(http->timer, SD_EVENT_ON);
}

void http_stop(struct http *http)
{
	for (struct query *query = http->queries; query < http->queries + HTTP_QUERIES_MAX; query++)
		if (query->connection)
			http_resume(query);
	sd_event_source_disable_unref(http->input);
	sd_event_source_disable_unref(http->timer);
	if (http->daemon)
		MHD_stop_daemon(http->daemon);
}
