/* Entries for the journal or a terminal, and for the event log. Main thread only. */
#pragma once

#include <stdbool.h>
#include <syslog.h>

#include "lib/base/macros.h"

/* Users' filters rely on these. */
#define EVENT_MESSAGE "message"
#define EVENT_START "start"
#define EVENT_STOP "stop"
#define EVENT_FAULT "fault"
#define EVENT_FAULT_END "fault-end"
#define EVENT_LATCH "latch"
#define EVENT_WARNING "warning"
#define EVENT_WARNING_END "warning-end"
#define EVENT_PATH "path"
#define EVENT_COMMAND "command"
#define EVENT_LIMIT "limit"

#define LOG_WHO_MAX 64

struct log_entry {
	uint64_t us;
	int priority; /* LOG_ERR, LOG_WARNING, LOG_NOTICE or LOG_INFO */
	const char *kind;
	char subject[48]; /* a fault, a path, a command or an option; may be empty, as may who */
	char who[LOG_WHO_MAX];
	char message[640];
};

/* pack: its name, which must last. sink: also gets each entry, or is NULL. */
void log_set_up(const char *pack, void (*sink)(void *context, const struct log_entry *entry), void *context);

void log_event(int priority, const char *kind, const char *subject, const char *format, ...)
	PRINTF_LIKE(4, 5);
void log_say(int priority, const char *format, ...) PRINTF_LIKE(2, 3);

/* argument may be empty. */
void log_command(const char *who, const char *command, const char *argument);

/* Call now and then, to say how many entries the rate limit has left out. */
void log_tick(void);
