/* The demo's folders, and the files that it writes there. Each call returns 0 or a negative errno. */
#pragma once

#include <limits.h>
#include <sys/types.h>

#include "lib/config/config.h"

struct demo_files {
	/* A socket's path is short, so these are in a folder of our own, wherever DIR is. */
	char sockets[32], bus_socket[48], link_socket[48], remote_socket[48], nut_socket[48], store[48];
	char bus_address[64];
	char dir[PATH_MAX], env[PATH_MAX], config[PATH_MAX], log[PATH_MAX], bus_config[PATH_MAX],
		bus_log[PATH_MAX], gateway_log[PATH_MAX];
};

struct member_files {
	char link_socket[96], remote_socket[96], store[96];
	char config[PATH_MAX], log[PATH_MAX];
};

struct member_files files_of_member(const struct demo_files *files, const char *id);

/* What the env file tells. */
struct demo_facts {
	const struct config *config;
	const char *rs485, *uart; /* the second is empty unless configured */
	pid_t bmsd, gateway;      /* the second is 0 if there is none */
	int32_t http_port;
	char member_pids[12 * MEMBERS_MAX];
};

/* With no dir, all goes into the sockets' folder. -EBUSY if another demo has it. */
MUST_CHECK int files_prepare(struct demo_files *files, const char *dir);
MUST_CHECK int files_write_config(const char *path, const struct config *config);
MUST_CHECK int files_write_bus_config(const struct demo_files *files);

/* It appears whole, or not at all. */
MUST_CHECK int files_write_env(const struct demo_files *files, const struct demo_facts *facts);

/* Leaves the configuration and the logs in a DIR that the user chose. */
void files_remove(const struct demo_files *files);

/* As one word of the shell, in quotes only if it needs them. */
void write_shell_word(FILE *stream, const char *text);
