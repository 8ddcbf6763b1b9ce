/* Reads a rack's members over Modbus. Each host has a thread, and the serial line one, so none waits for
 * another. */
#pragma once

#include <pthread.h>

#include "lib/config/config.h"

struct poll {
	uint16_t registers[MEMBER_REGISTERS]; /* of the last answer */
	uint64_t moved_us;                    /* when its uptime last did; 0 if it has never answered */
	unsigned failures;                    /* in a row */
	int error;                            /* of the last, as libmodbus gives it */
};

struct pollers {
	const struct config *config;
	pthread_mutex_t lock;
	struct poll polls[MEMBERS_MAX];
	struct poller {
		struct pollers *all;
		unsigned first; /* of its members */
	} each[MEMBERS_MAX];
};

/* The threads end with the program, since looking a name up cannot be cut short. Both arguments must last as
 * long. */
MUST_CHECK int pollers_start(struct pollers *pollers, const struct config *config);

void pollers_copy(struct pollers *pollers, struct poll ret[MEMBERS_MAX]);
