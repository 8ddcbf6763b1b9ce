#include "daemon/nut/driver.h"

#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "lib/base/system.h"
#include "lib/base/text.h"
#include "lib/base/unix-socket.h"

/* Of a client's bytes, in one turn of the event loop. */
#define TURN_BYTES 64

static void drop(struct nut_client *client)
{
	sd_event_source_disable_unref(client->input);
	*client = (struct nut_client){ 0 };
}

/* One that does not read is let go. upsd connects again, and asks for everything. */
static void tell(struct nut_client *client, const char *lines)
{
	size_t length = strlen(lines);

	if (length &&
	    send(sd_event_source_get_io_fd(client->input), lines, length, MSG_NOSIGNAL) != (ssize_t)length)
		drop(client);
}

static void answer(struct nut_client *client, const char *line)
{
	char lines[NUT_LINES_MAX];

	if (strcmp(line, "PING") == 0) {
		tell(client, "PONG\n");
	} else if (strcmp(line, "DUMPALL") == 0) {
		client->follows = true;
		nut_write_changes(NULL, &client->driver->told, lines);
		text_append(lines, sizeof(lines), "DUMPDONE\n");
		tell(client, lines);
	}
}

static int on_input(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct nut_client *client = context;
	char bytes[TURN_BYTES];
	ssize_t count = recv(fd, bytes, sizeof(bytes), 0);

	(void)source, (void)events;
	client->heard_us = monotonic_us();
	if (count == 0 || (count < 0 && errno != EAGAIN))
		drop(client);
	for (ssize_t i = 0; i < count && client->input; i++) {
		if (bytes[i] == '\n') {
			client->line[client->length] = '\0';
			client->length = 0;
			answer(client, text_trim(client->line));
		} else if (client->length + 1 < sizeof(client->line)) {
			client->line[client->length++] = bytes[i];
		}
	}
	return 0;
}

/* what: NULL if all is well. */
static void report(struct nut_driver *driver, const char *what, int error)
{
	driver->hub->reports[FAULT_NUT_DOWN] =
		(struct report){ what, driver->hub->config->nut.socket, error };
}

static uint64_t standing_of(const struct nut_client *client)
{
	return client->heard_us + (client->follows ? NEVER / 2 : 0);
}

/* upsd must always get in: a free place, or else that of a client which has never asked, or the quietest's.
 */
static void on_client(struct listener *listener, int fd)
{
	struct nut_driver *driver = (struct nut_driver *)listener;
	struct nut_client *client = driver->clients;

	if (fd < 0) {
		report(driver, "cannot take a client", fd);
		return;
	}
	for (size_t i = 1; i < NUT_CLIENTS_MAX; i++)
		if (standing_of(&driver->clients[i]) < standing_of(client))
			client = &driver->clients[i];
	drop(client);
	*client = (struct nut_client){ .driver = driver, .heard_us = monotonic_us() };
	if (watch_input(driver->hub->event, fd, on_input, client, &client->input) < 0)
		drop(client);
}

void nut_driver_init(struct nut_driver *driver, struct hub *hub)
{
	*driver = (struct nut_driver){ .listener.on_client = on_client, .hub = hub };
}

static ino_t inode_of(const char *path)
{
	struct stat about;

	return lstat(path, &about) < 0 ? 0 : about.st_ino;
}

/* NUT's packages and scripts may clear their folder out. */
static void keep_listening(struct nut_driver *driver, const char *path)
{
	if (driver->listener.source && inode_of(path) == driver->inode)
		return;
	listener_close(&driver->listener);

	int result = listener_open(&driver->listener, driver->hub->event, unix_socket_bind_for_group(path));
	driver->inode = result < 0 ? 0 : inode_of(path);
	report(driver, result < 0 ? "cannot listen for upsd" : NULL, result);
}

void nut_driver_tick(struct nut_driver *driver)
{
	const struct hub *hub = driver->hub;
	struct nut_variables now;
	char lines[NUT_LINES_MAX];

	if (!hub->config->nut.socket[0])
		return;
	keep_listening(driver, hub->config->nut.socket);

	nut_variables_of(hub->config, hub->status, &now);
	nut_write_changes(&driver->told, &now, lines);
	driver->told = now;
	for (struct nut_client *client = driver->clients; client < driver->clients + NUT_CLIENTS_MAX;
	     client++)
		if (client->follows)
			tell(client, lines);
}

void nut_driver_close(struct nut_driver *driver)
{
	const char *path = driver->hub->config->nut.socket;

	if (driver->inode && inode_of(path) == driver->inode)
		unlink(path);
	listener_close(&driver->listener);
	for (size_t i = 0; i < NUT_CLIENTS_MAX; i++)
		drop(&driver->clients[i]);
}
