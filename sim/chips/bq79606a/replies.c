/* Replies on their way to the host, and in its buffer. They are queued whole, with the times to come. */
#include "sim/chips/bq79606a/private.h"

#include <string.h>

static unsigned slot(const struct uart *uart, unsigned position)
{
	return (uart->first_reply + position) % REPLIES_MAX;
}

/* When the first `count` bytes have arrived; with 0, when the reply starts. */
static uint64_t arrival_us(const struct reply *reply, unsigned count)
{
	return reply->start_us + ((uint64_t)(reply->offset + count) * reply->byte_ns + 999) / 1000;
}

static unsigned arrived(const struct reply *reply, uint64_t now_us)
{
	if (now_us >= arrival_us(reply, reply->length))
		return reply->length;
	if (now_us <= arrival_us(reply, 0))
		return 0;
	return (unsigned)((now_us - reply->start_us) * 1000 / reply->byte_ns) - reply->offset;
}

struct reply *bq79606a_emu_new_reply(struct bq79606a_emu *emu)
{
	struct uart *uart = &emu->uart;

	if (uart->reply_count == REPLIES_MAX)
		return NULL;
	if (uart->reply_count == 0)
		uart->first_reply = 0; /* to stay in the cache */
	return &uart->replies[slot(uart, uart->reply_count++)];
}

uint64_t bq79606a_emu_replied_us(const struct bq79606a_emu *emu)
{
	const struct uart *uart = &emu->uart;

	if (!uart->reply_count)
		return 0;

	const struct reply *last = &uart->replies[slot(uart, uart->reply_count - 1)];

	return arrival_us(last, last->length);
}

void bq79606a_emu_cancel_waiting_replies(struct bq79606a_emu *emu)
{
	struct uart *uart = &emu->uart;

	for (; uart->reply_count; uart->reply_count--) {
		const struct reply *last = &uart->replies[slot(uart, uart->reply_count - 1)];

		if (arrival_us(last, 0) < emu->now_us)
			return;
		emu->devices[last->device].core.owes_reply = true;
	}
}

/* The base's own reply is always the last, so only the end of the queue is touched. */
void bq79606a_emu_drop_replies(struct bq79606a_emu *emu, bool base_only)
{
	struct uart *uart = &emu->uart;

	for (; uart->reply_count; uart->reply_count--) {
		struct reply *last = &uart->replies[slot(uart, uart->reply_count - 1)];
		unsigned length = arrived(last, emu->now_us);

		if (length == last->length || (base_only && last->device != 0))
			return;
		last->length = length;
		last->evidence = (struct evidence){ 0 };
		if (length > last->taken)
			return;
	}
}

static void garble(uint8_t *bytes, size_t count)
{
	for (size_t i = 0; i < count; i++)
		bytes[i] = (uint8_t)(bytes[i] << 3 ^ 0xE6);
}

size_t bq79606a_emu_read(struct bq79606a_emu *emu, uint8_t *ret, size_t size, unsigned baud)
{
	struct uart *uart = &emu->uart;
	size_t total = 0;

	while (uart->reply_count && total < size) {
		struct reply *reply = &uart->replies[uart->first_reply];
		unsigned count = (unsigned)min_u64(arrived(reply, emu->now_us) - reply->taken, size - total);

		memcpy(ret + total, reply->bytes + reply->taken, count);
		if (count && !rates_agree(baud, reply->baud)) {
			garble(ret + total, count);
			reply->evidence = (struct evidence){ 0 };
		}
		total += count;
		reply->taken += count;
		if (reply->taken < reply->length)
			break;

		bq79606a_emu_note_taken(&emu->devices[reply->device], &reply->evidence);
		uart->first_reply = slot(uart, 1);
		uart->reply_count--;
	}
	uart->bytes_moved += total;
	return total;
}

static uint64_t queued_readable_us(const struct bq79606a_emu *emu, size_t count)
{
	const struct uart *uart = &emu->uart;

	if (count == 0)
		return emu->now_us;
	for (unsigned i = 0; i < uart->reply_count; i++) {
		const struct reply *reply = &uart->replies[slot(uart, i)];
		unsigned left = reply->length - reply->taken;

		if (count <= left)
			return max_u64(emu->now_us, arrival_us(reply, reply->taken + (unsigned)count));
		count -= left;
	}

	uint64_t last_us = bq79606a_emu_replied_us(emu);

	return last_us > emu->now_us ? last_us : NEVER;
}

uint64_t bq79606a_emu_readable_us(const struct bq79606a_emu *emu, size_t count)
{
	return min_u64(queued_readable_us(emu, count), bq79606a_emu_next_command_us(emu));
}

uint64_t bq79606a_emu_bytes_moved(const struct bq79606a_emu *emu)
{
	const struct uart *uart = &emu->uart;
	uint64_t total = uart->bytes_moved;

	for (unsigned i = 0; i < uart->reply_count; i++) {
		const struct reply *reply = &uart->replies[slot(uart, i)];

		total += arrived(reply, emu->now_us) - reply->taken;
	}
	return total;
}
