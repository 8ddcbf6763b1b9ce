#include "sim/demo/files.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/base/text.h"
#include "lib/status/bus.h"
#include "sim/installed.h"
#include "sim/live/remote.h"

#define JOIN(field, folder, name) text_append(field, sizeof(field), "%s/%s", folder, name)

static int make_folders(const char *path)
{
	char partial[PATH_MAX];

	for (size_t i = 1; i <= strlen(path) && i < sizeof(partial); i++) {
		snprintf(partial, sizeof(partial), "%.*s", (int)i, path);
		if ((path[i] == '/' || !path[i]) && mkdir(partial, 0777) < 0 && errno != EEXIST)
			return -errno;
	}
	return 0;
}

/* The lock is held until the program ends. */
static int take_folder(const char *path, char ret[PATH_MAX])
{
	int result = make_folders(path);
	if (result < 0)
		return result;

	int fd = realpath(path, ret) ? open(ret, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
	if (fd < 0)
		return -errno;
	return flock(fd, LOCK_EX | LOCK_NB) < 0 ? -EBUSY : 0;
}

static bool has_content(const char *path)
{
	struct stat about;

	return stat(path, &about) == 0 && about.st_size > 0;
}

int files_prepare(struct demo_files *files, const char *dir)
{
	char sockets[] = "/tmp/bms-demo.XXXXXX";

	memset(files, 0, sizeof(*files));
	if (!mkdtemp(sockets) || chmod(sockets, 0755) < 0)
		return -errno;
	text_append(files->sockets, sizeof(files->sockets), "%s", sockets);
	JOIN(files->bus_socket, sockets, "bus");
	JOIN(files->link_socket, sockets, "link");
	JOIN(files->remote_socket, sockets, "sim");
	JOIN(files->nut_socket, sockets, "bmsd-demo");
	text_append(files->bus_address, sizeof(files->bus_address), "unix:path=%s", files->bus_socket);

	/* Each demo has a new pack, so bmsd's store goes with the sockets, and not into DIR. */
	JOIN(files->store, sockets, "store");
	int result = mkdir(files->store, 0755) < 0 ? -errno : take_folder(dir ? dir : sockets, files->dir);
	if (result < 0)
		return result;
	JOIN(files->env, files->dir, "env");
	JOIN(files->config, files->dir, "demo-bmsd.conf");
	JOIN(files->log, files->dir, "bmsd.log");
	JOIN(files->gateway_log, files->dir, "gateway.log");
	JOIN(files->bus_config, sockets, "bus.conf");
	JOIN(files->bus_log, sockets, "bus.log");

	/* Every demo leaves its configuration behind. */
	if (!has_content(files->config) &&
	    (has_content(files->env) || has_content(files->log) || has_content(files->gateway_log))) {
		files->env[0] = '\0';
		return -EEXIST;
	}

	/* One left by a demo that was killed would say that this one is ready. */
	return unlink(files->env) < 0 && errno != ENOENT ? -errno : 0;
}

struct member_files files_of_member(const struct demo_files *files, const char *id)
{
	struct member_files own = { .link_socket = "" };

	text_append(own.link_socket, sizeof(own.link_socket), "%s.%s", files->link_socket, id);
	text_append(own.remote_socket, sizeof(own.remote_socket), "%s.%s", files->remote_socket, id);
	text_append(own.store, sizeof(own.store), "%s.%s", files->store, id);
	text_append(own.config, sizeof(own.config), "%s/demo-bmsd.%s.conf", files->dir, id);
	text_append(own.log, sizeof(own.log), "%s/bmsd.%s.log", files->dir, id);
	return own;
}

static int finish(FILE *stream)
{
	bool failed = ferror(stream);

	return fclose(stream) != 0 ? -errno : failed ? -EIO : 0;
}

int files_write_config(const char *path, const struct config *config)
{
	FILE *stream = fopen(path, "we");

	if (!stream)
		return -errno;
	fputs("# Written by 'bms-sim demo' at each start.\n", stream);
	config_write(config, stream);
	return finish(stream);
}

/* As closed as a system bus, with the shipped policy; but the demo's user stands in for bmsd and for root. */
int files_write_bus_config(const struct demo_files *files)
{
	FILE *stream = fopen(files->bus_config, "we");
	char policy[PATH_MAX];

	if (!stream)
		return -errno;
	fprintf(stream,
	        "<busconfig>\n"
	        "  <listen>%s</listen>\n"
	        "  <auth>EXTERNAL</auth>\n"
	        "  <policy context='default'>\n"
	        "    <allow user='*'/>\n"
	        "    <allow send_type='signal'/>\n"
	        "    <allow send_type='method_return' send_requested_reply='true'/>\n"
	        "    <allow send_type='error' send_requested_reply='true'/>\n"
	        "    <allow send_destination='org.freedesktop.DBus'/>\n"
	        "    <allow receive_sender='*'/>\n"
	        "  </policy>\n"
	        "  <policy user='%u'>\n"
	        "    <allow own_prefix='" BUS_NAME "'/>\n"
	        "    <allow send_destination_prefix='" BUS_NAME "'/>\n"
	        "  </policy>\n"
	        "  <include>",
	        files->bus_address, (unsigned)geteuid());
	installed_path("share/dbus-1/system.d/" BUS_NAME ".conf", policy);
	for (const char *at = policy; *at; at++)
		fprintf(stream, strchr("&<>", *at) ? "&#%d;" : "%c", *at);
	fputs("</include>\n</busconfig>\n", stream);
	return finish(stream);
}

void write_shell_word(FILE *stream, const char *text)
{
	static const char plain[] =
		"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789/:=._+,@%-";

	if (!text[strspn(text, plain)]) {
		fputs(text, stream);
		return;
	}
	fputc('\'', stream);
	for (; *text; text++)
		fprintf(stream, *text == '\'' ? "'\\%c'" : "%c", *text);
	fputc('\'', stream);
}

static void export(FILE *stream, const char *name, const char *value)
{
	fprintf(stream, "export %s=", name);
	write_shell_word(stream, value);
	fputc('\n', stream);
}

int files_write_env(const struct demo_files *files, const struct demo_facts *facts)
{
	const char *path_now = getenv("PATH");
	char unfinished[PATH_MAX] = "", search_path[4 * PATH_MAX];

	JOIN(unfinished, files->dir, ".env.new");
	FILE *stream = fopen(unfinished, "we");
	if (!stream)
		return -errno;

	installed_path("bin", search_path);
	text_append(search_path, sizeof(search_path), ":%s", path_now ? path_now : "/usr/bin:/bin");
	export(stream, "PATH", search_path);
	export(stream, "DBUS_SYSTEM_BUS_ADDRESS", files->bus_address);
	export(stream, REMOTE_SOCKET_VARIABLE, files->remote_socket);
	export(stream, "BMSD_PID", fixed_exact(facts->bmsd, 0).text);
	export(stream, "BMSD_CONFIG", files->config);
	export(stream, "BMS_RS485", facts->rs485);
	export(stream, "BMS_MODBUS_PORT", fixed_exact(facts->config->tcp.port, 0).text);
	export(stream, "BMS_NUT_SOCKET", files->nut_socket);
	/* What is unfinished on a simulated gauge must never be resumed on a real one. */
	export(stream, "XDG_STATE_HOME", files->sockets);
	if (facts->uart[0])
		export(stream, "BMS_UART", facts->uart);
	if (facts->gateway) {
		export(stream, "BMS_HTTP_PORT", fixed_exact(facts->http_port, 0).text);
		export(stream, "BMS_GATEWAY_PID", fixed_exact(facts->gateway, 0).text);
	}
	if (facts->member_pids[0])
		export(stream, "BMS_MEMBER_PIDS", facts->member_pids);

	int result = finish(stream);
	return result < 0 ? result : rename(unfinished, files->env) < 0 ? -errno : 0;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *walk)
{
	(void)about, (void)kind, (void)walk;
	return remove(path);
}

void files_remove(const struct demo_files *files)
{
	unlink(files->env);
	if (files->sockets[0])
		nftw(files->sockets, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}
