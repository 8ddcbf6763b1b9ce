#include "sim/scenario/virtual-hal.h"

#include <errno.h>

#include "lib/base/numbers.h"
#include "lib/hal/backend.h"
#include "lib/hal/errand.h"

#define BYTE_US 90 /* nine clocks at 100 kHz */
#define PREEMPTED_US (4 * US_PER_MS)

static struct virtual_hal *self(struct hal *hal)
{
	return (struct virtual_hal *)hal;
}

static uint64_t now_us(struct hal *hal)
{
	return self(hal)->errand_us ? self(hal)->errand_us : self(hal)->world->now_us;
}

static void pause_us(struct hal *hal, uint64_t us)
{
	if (self(hal)->errand_us)
		self(hal)->errand_us += us;
	else
		world_advance(self(hal)->world, now_us(hal) + us);
}

static int i2c_open(struct hal *hal, const char *path, uint8_t address, enum hal_claim claim,
                    struct hal_handle *ret)
{
	(void)path, (void)claim;
	*ret = (struct hal_handle){ .fd = -1, .index = address, .max_read = self(hal)->max_read };
	return 0;
}

static int i2c_transfer(struct hal *hal, struct hal_handle *device, const uint8_t *out, size_t out_len,
                        uint8_t *in, size_t in_len)
{
	struct world *world = self(hal)->world;
	uint64_t stretch_us;

	if (in_len > device->max_read)
		return -EOPNOTSUPP;

	int result = world_transfer(world, (uint8_t)device->index, out, out_len, in, in_len, &stretch_us);
	size_t bytes = result == -ENXIO ? 1 : 1 + out_len + (in_len ? 1 + in_len : 0);
	pause_us(hal, bytes * BYTE_US + stretch_us);
	world->bus_idle_us = world->now_us;
	return result;
}

static int serial_open(struct hal *hal, const char *path, enum hal_claim claim, struct hal_handle *ret)
{
	(void)path, (void)claim;
	*ret = (struct hal_handle){ .fd = -1 };
	return self(hal)->world->high_voltage.chain ? 0 : -ENOENT;
}

static int serial_set_baud(struct hal *hal, struct hal_handle *port, unsigned baud)
{
	world_advance(self(hal)->world, bq79606a_emu_written_us(self(hal)->world->high_voltage.chain));
	port->index = baud;
	return 0;
}

static int serial_write(struct hal *hal, struct hal_handle *port, const uint8_t *bytes, size_t length)
{
	world_serial_write(self(hal)->world, bytes, length, port->index);
	return 0;
}

static int serial_read(struct hal *hal, struct hal_handle *port, uint8_t *bytes, size_t length,
                       uint64_t until_us)
{
	struct world *world = self(hal)->world;
	size_t got = world_serial_read(world, bytes, length, port->index);

	while (got < length && world->now_us < until_us) {
		world_advance(world, min_u64(until_us, bq79606a_emu_readable_us(world->high_voltage.chain,
		                                                                length - got)));
		got += world_serial_read(world, bytes + got, length - got, port->index);
	}
	return (int)got;
}

static int can_open(struct hal *hal, const char *interface, canid_t first, unsigned count,
                    struct hal_handle *ret)
{
	(void)interface, (void)first, (void)count;
	*ret = (struct hal_handle){ .fd = -1 };
	self(hal)->world->high_voltage.sensor.count = 0;
	return 0;
}

static int can_hear(struct hal *hal, struct hal_handle *bus, struct can_frame *ret)
{
	(void)bus;
	return ivt_s_emu_take(&self(hal)->world->high_voltage.sensor, ret);
}

static void close_nothing(struct hal *hal, struct hal_handle *handle)
{
	(void)hal, (void)handle;
}

static int line_set(struct hal *hal, struct hal_handle *line, bool high)
{
	struct world *world = self(hal)->world;

	if (line->index == WORLD_WAKE && world->lines[WORLD_WAKE] && world->high_voltage.stretches_wake) {
		world->high_voltage.stretches_wake = false;
		pause_us(hal, PREEMPTED_US);
	}
	return world_drive_line(world, (enum world_line)line->index, high);
}

static int line_open(struct hal *hal, const char *name, enum line_role role, struct hal_handle *ret)
{
	int line = world_find_line(self(hal)->world, name, role);

	if (line < 0)
		return line;
	*ret = (struct hal_handle){ .fd = -1, .index = (unsigned)line };
	if (line_is_output(role))
		return line_set(hal, ret, role == LINE_OUTPUT_HIGH);

	self(hal)->edges_wanted |= line == WORLD_ALERT;
	self(hal)->world->edges &= ~BIT(line);
	return 0;
}

static int line_get(struct hal *hal, struct hal_handle *line)
{
	return self(hal)->world->gpio_missing
	               ? -ENODEV
	               : world_line_level(self(hal)->world, (enum world_line)line->index);
}

static int line_take_edges(struct hal *hal, struct hal_handle *line)
{
	struct world *world = self(hal)->world;
	bool rose = world->edges & BIT(line->index);

	world->edges &= ~BIT(line->index);
	return world->gpio_missing ? -ENODEV : rose;
}

static void line_close(struct hal *hal, struct hal_handle *line)
{
	if (line->index == WORLD_ALERT)
		self(hal)->edges_wanted = false;
}

static int file_read(struct hal *hal, const char *path, char *text, size_t size)
{
	uint64_t takes_us;
	int length = world_read_file(self(hal)->world, path, now_us(hal), text, size, &takes_us);

	pause_us(hal, takes_us);
	return length;
}

/* It is done at once, and then seems busy for as long as it took. */
static int errand_start(struct hal *hal, struct errand *errand)
{
	self(hal)->errand_us = now_us(hal) + 1;
	errand->run(errand);
	errand->ends_us = now_us(hal);
	self(hal)->errand_us = 0;
	return 0;
}

static bool errand_busy(struct hal *hal, struct errand *errand)
{
	return now_us(hal) < errand->ends_us;
}

void virtual_hal_init(struct virtual_hal *hal, struct world *world)
{
	static const struct hal_ops ops = {
		.now_us = now_us,
		.pause_us = pause_us,
		.i2c_open = i2c_open,
		.i2c_transfer = i2c_transfer,
		.serial_open = serial_open,
		.serial_set_baud = serial_set_baud,
		.serial_write = serial_write,
		.serial_read = serial_read,
		.can_open = can_open,
		.can_hear = can_hear,
		.close = close_nothing,
		.line_open = line_open,
		.line_set = line_set,
		.line_get = line_get,
		.line_take_edges = line_take_edges,
		.line_close = line_close,
		.file_find = simulated_file_find,
		.file_read = file_read,
		.errand_start = errand_start,
		.errand_busy = errand_busy,
	};

	*hal = (struct virtual_hal){ .hal.ops = &ops, .world = world, .max_read = 256 };
}
