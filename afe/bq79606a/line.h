/*
 * The serial line to the base. Writes are never acknowledged, so they are only queued, and go with the next
 * read or wait. If the port fails it is closed, and until it has been opened again nothing answers.
 */
#pragma once

#include "afe/bq79606a/frames.h"
#include "lib/hal/hal.h"

/* Between two decisions. Finding a break takes four. */
#define LINE_TIME_OUTS_MAX 7

struct line {
	struct hal *hal;
	const char *path;
	enum hal_claim claim;
	uint64_t latency_us; /* that the port and the scheduler may add to a reply */

	bool open;
	struct hal_handle port;
	int error; /* why it is not */

	uint8_t queue[512];
	size_t queued;
	uint64_t idle_us;                      /* when what has been sent will have gone */
	unsigned clears;                       /* so far */
	unsigned time_outs, earlier_time_outs; /* in this cycle, and carried over */
};

/* Does nothing if it is open. */
MUST_CHECK int line_open(struct line *line);
void line_close(struct line *line);

/*
 * Time-outs are rationed, so that noise cannot hold protection up. Beyond that nothing is read or cleared,
 * and nothing answers. carry_over: those of the last cycle count in this one too.
 */
void line_begin_cycle(struct line *line, bool carry_over);

void line_write(struct line *line, unsigned to, unsigned reg, const uint8_t *data, size_t length);
void line_write_byte(struct line *line, unsigned to, unsigned reg, unsigned value);
void line_send(struct line *line);

/* Until this long after the last write has arrived. */
void line_wait(struct line *line, uint64_t us);

/* Waits for `count` replies, and adds those that come. */
void line_read(struct line *line, unsigned to, unsigned count, unsigned reg, size_t length,
               struct replies *replies);

/* For a base that a bad byte has made deaf. */
void line_clear(struct line *line);

/* For a chain that is at an unknown rate. comm_ctrl: what that register is to hold. */
void line_restore_baud(struct line *line, unsigned comm_ctrl);
