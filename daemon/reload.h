/* New limits for a running bmsd: from the file, and the tighter ones of the serial console. */
#pragma once

#include "daemon/control/mailbox.h"

struct hub;

struct reload {
	struct config file; /* as last taken, without the console's limits */
	bool tightened;
	struct afe_trips tighter;
	char ignored[512]; /* of those, as last logged */

	/* One change at a time is on its way to the control thread. */
	bool under_way, of_file;
	struct config new_file, new_limits;
	bool file_waits, console_waits;

	/* The file is read on a thread of its own, since the main one feeds the watchdog and a disk may hang.
	 */
	struct reload_reader {
		bool begun, abandoned, sound;
		atomic_bool ended;
		uint64_t begun_us;
		void *token;
		const char *path;
		struct pack_id id;
		struct config config;
		struct complaints complaints;
	} reader;
};

/* Begins to read the file again. token is then either collected or refused. False if it is being read
 * already. */
MUST_CHECK bool reload_file(struct hub *hub, void *token);

/* The same for SIGHUP, which waits its turn, and has only the log to answer in. */
void reload_file_soon(struct hub *hub);

/* tighter: NULL ends the console's limits. */
void reload_tighten(struct hub *hub, const struct afe_trips *tighter);

/* Call with each collected REQUEST_LIMITS. */
void reload_conclude(struct hub *hub, const struct queued_request *served);

/* Call now and then, to send on what had to wait. Returns a token that is refused, and why; or NULL. */
MUST_CHECK void *reload_resume(struct hub *hub, struct complaints *ret_why);

#define RELOAD_OUT_OF_REACH_WORDS "this chip's factory trim puts a new voltage backstop out of its reach"
#define BANK_RELOAD_WORDS "a rack takes a new configuration by a restart, which moves no switch"
