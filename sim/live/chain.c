/* What a high-voltage pack says in real time: the chain on a pseudo-terminal, and the current sensor's
 * frames. */
#include <sys/socket.h>
#include <unistd.h>

#include "lib/base/numbers.h"
#include "lib/hal/serial.h"
#include "sim/live/live.h"

#define CHAIN_BAUD 1000000
#define COMM_CLEAR_BAUD 500000

static unsigned baud_of(const struct live *live)
{
	return (unsigned)max_i64(serial_baud(live->serial.slave_fd), 1);
}

static int on_bytes(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct live *live = context;
	uint8_t bytes[4096];
	ssize_t count = read(fd, bytes, sizeof(bytes));
	unsigned baud = baud_of(live);

	(void)source, (void)events;
	if (count <= 0)
		return 0;
	live_catch_up(live);

	/* A pseudo-terminal keeps no record of each byte's rate, and we may be late. No command begins with a
	 * zero. */
	size_t pulse = bytes[0] == 0 && baud == CHAIN_BAUD;
	if (pulse)
		world_serial_write(&live->world, bytes, 1, COMM_CLEAR_BAUD);
	world_serial_write(&live->world, bytes + pulse, (size_t)count - pulse, baud);
	return 0;
}

int live_lay_chain(struct live *live)
{
	int result = pty_open(&live->serial);

	/* Neither the socket nor the bridge keeps a pulse's width. */
	bq79606a_emu_habits(live->world.high_voltage.chain)->any_pulse_wakes = true;
	return result < 0
	               ? result
	               : sd_event_add_io(live->event, NULL, live->serial.master_fd, EPOLLIN, on_bytes, live);
}

/* A frame that finds no room is lost, as on a bus. */
static void send_frame(struct live *live, const struct can_frame *frame)
{
	if (live->can_fd >= 0)
		send(live->can_fd, frame, sizeof(*frame), MSG_DONTWAIT);
	for (struct client *client = live->clients; client < live->clients + LIVE_CLIENTS_MAX; client++)
		if (client->holds == HOLDS_CAN)
			send(sd_event_source_get_io_fd(client->source), frame, sizeof(*frame),
			     MSG_DONTWAIT | MSG_NOSIGNAL);
}

uint64_t live_let_chain_speak(struct live *live)
{
	struct world *world = &live->world;
	struct can_frame frame;
	uint8_t bytes[4096];

	while (ivt_s_emu_take(&world->high_voltage.sensor, &frame))
		send_frame(live, &frame);

	size_t count = world_serial_read(world, bytes, sizeof(bytes), baud_of(live));
	if (count)
		pty_send(&live->serial, bytes, count);
	return min_u64(bq79606a_emu_readable_us(world->high_voltage.chain, sizeof(bytes)),
	               (world->now_us / IVT_S_EMU_PERIOD_US + 1) * IVT_S_EMU_PERIOD_US);
}
