#include "afe/bq79606a/line.h"

#include <errno.h>
#include <string.h>

#include "afe/bq79606a/registers.h"
#include "lib/base/numbers.h"

#define BAUD 1000000
#define BYTE_US 11 /* a little more than a reply's */

/* For a command to reach the farthest device, and its reply to begin. */
#define TURN_ROUND_US 700

/* One zero byte holds the line low for nine bit times: 18 us and 938 us. */
#define CLEAR_BAUD 500000
#define RESET_BAUD 9600
#define AFTER_RESET_BAUD 250000

/* An adapter may call a byte gone while it is still in its own buffer. */
#define DRAIN_US (3 * US_PER_MS)

void line_close(struct line *line)
{
	if (line->open)
		line->hal->ops->close(line->hal, &line->port);
	line->open = false;
	line->queued = 0;
}

static bool succeeds(struct line *line, int result)
{
	if (result < 0) {
		line->error = result;
		line_close(line);
	}
	return result >= 0;
}

static bool set_baud(struct line *line, unsigned baud)
{
	return line->open && succeeds(line, line->hal->ops->serial_set_baud(line->hal, &line->port, baud));
}

int line_open(struct line *line)
{
	if (line->open)
		return 0;
	line->queued = 0;
	line->open =
		succeeds(line, line->hal->ops->serial_open(line->hal, line->path, line->claim, &line->port));
	return set_baud(line, BAUD) ? 0 : line->error;
}

void line_begin_cycle(struct line *line, bool carry_over)
{
	line->earlier_time_outs = carry_over ? (unsigned)min_u64(line->time_outs, LINE_TIME_OUTS_MAX - 1) : 0;
	line->time_outs = 0;
}

static bool is_out_of_patience(const struct line *line)
{
	return line->earlier_time_outs + line->time_outs >= LINE_TIME_OUTS_MAX;
}

void line_send(struct line *line)
{
	size_t count = line->queued;

	line->queued = 0;
	if (count && line->open &&
	    succeeds(line, line->hal->ops->serial_write(line->hal, &line->port, line->queue, count)))
		line->idle_us = max_u64(line->idle_us, hal_now_us(line->hal)) + count * BYTE_US;
}

void line_wait(struct line *line, uint64_t us)
{
	line_send(line);

	uint64_t now_us = hal_now_us(line->hal);
	hal_pause_us(line->hal, max_u64(line->idle_us, now_us) - now_us + us);
}

/* The port's own buffer is small, so a full queue is waited for. */
static uint8_t *room_for_a_frame(struct line *line)
{
	if (line->queued + FRAME_COMMAND_MAX > sizeof(line->queue))
		line_wait(line, 0);
	return line->queue + line->queued;
}

void line_write(struct line *line, unsigned to, unsigned reg, const uint8_t *data, size_t length)
{
	for (unsigned done = 0; done < length; done += FRAME_WRITE_MAX) {
		uint8_t *frame = room_for_a_frame(line);

		line->queued += frame_write(to, reg + done, data + done,
		                            (size_t)min_u64(length - done, FRAME_WRITE_MAX), frame);
	}
}

void line_write_byte(struct line *line, unsigned to, unsigned reg, unsigned value)
{
	line_write(line, to, reg, &(uint8_t){ (uint8_t)value }, 1);
}

static size_t receive(struct line *line, uint8_t *bytes, size_t length, uint64_t until_us)
{
	int count =
		line->open ? line->hal->ops->serial_read(line->hal, &line->port, bytes, length, until_us) : 0;

	return succeeds(line, count) ? (size_t)count : 0;
}

void line_read(struct line *line, unsigned to, unsigned count, unsigned reg, size_t length,
               struct replies *replies)
{
	uint8_t bytes[FRAME_ADDRESSES * (FRAME_READ_MAX + FRAME_REPLY_OVERHEAD)];
	size_t wanted = count * (length + FRAME_REPLY_OVERHEAD);

	if (is_out_of_patience(line)) {
		line_send(line);
		return;
	}

	/* A reply that came too late for its own read must not pass for this one's. */
	receive(line, bytes, sizeof(bytes), 0);

	uint8_t *frame = room_for_a_frame(line);
	line->queued += frame_read(to, reg, length, frame);
	line_send(line);

	uint64_t until_us = line->idle_us + TURN_ROUND_US + wanted * BYTE_US + line->latency_us;
	size_t got = receive(line, bytes, wanted, until_us);
	line->time_outs += got < wanted;
	frame_take_replies(bytes, got, reg, length, replies);
}

static void pulse(struct line *line, unsigned baud)
{
	line_wait(line, 0);
	if (!set_baud(line, baud))
		return;
	line->queue[line->queued++] = 0;
	line_wait(line, DRAIN_US);
	line->clears++;
}

void line_clear(struct line *line)
{
	if (is_out_of_patience(line))
		return;
	pulse(line, CLEAR_BAUD);
	set_baud(line, BAUD);
}

void line_restore_baud(struct line *line, unsigned comm_ctrl)
{
	pulse(line, RESET_BAUD);
	set_baud(line, AFTER_RESET_BAUD);
	line_write_byte(line, TO_ALL, REG_COMM_CTRL, comm_ctrl);
	line_wait(line, DRAIN_US);
	set_baud(line, BAUD);
}
