/* Wires the world to an emulated CP2112, so that bmsd meets it through the kernel's own drivers. */
#include <string.h>

#include "lib/hal/line-name.h"
#include "sim/chips/cp2112.h"
#include "sim/live/live.h"

#define PINS 8

/* The bit of the pin that a line is on: 0 if the board has no such line, -1 if the bridge has no such pin. */
static int pin_mask(const struct world *world, enum world_line line)
{
	const char *text = world_line_name(world, line);
	struct line_name name;

	if (!text[0])
		return 0;
	return line_name_parse(text, &name) >= 0 && name.chip_path[0] && name.offset < PINS ? 1 << name.offset
	                                                                                    : -1;
}

static int transfer(void *context, uint8_t address, const uint8_t *out, size_t out_len, uint8_t *in,
                    size_t in_len)
{
	struct live *live = context;
	uint64_t stretch_us; /* not played out: the kernel's driver would not wait for it */

	live_catch_up(live);
	return world_transfer(&live->world, address, out, out_len, in, in_len, &stretch_us);
}

static void drive(void *context, uint8_t high_outputs)
{
	struct live *live = context;

	live_catch_up(live);
	for (enum world_line line = 0; line < WORLD_OUTPUTS; line++)
		world_move_line(&live->world, line, high_outputs & pin_mask(&live->world, line));
	world_refresh(&live->world);
}

static uint8_t sense(void *context)
{
	struct live *live = context;
	int levels = 0;

	live_catch_up(live);
	for (enum world_line line = WORLD_OUTPUTS; line < WORLD_LINES; line++)
		levels |= world_line_level(&live->world, line) ? pin_mask(&live->world, line) : 0;
	return (uint8_t)levels;
}

static int on_report(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct live *live = context;
	int result = cp2112_dispatch(live->bridge);

	(void)source, (void)fd, (void)events;
	return result < 0 ? sd_event_exit(live->event, result) : 0;
}

bool bridge_plug_in(struct live *live)
{
	for (enum world_line line = 0; line < WORLD_LINES; line++) {
		if (pin_mask(&live->world, line) < 0) {
			fprintf(stderr,
			        "bms-sim: the bridge has no line '%s'. Its lines are gpiochipN:0 to gpiochipN:%d.\n",
			        world_line_name(&live->world, line), PINS - 1);
			return false;
		}
	}

	int result = cp2112_open(&(struct cp2112_board){ live, transfer, drive, sense }, &live->bridge);
	if (result >= 0)
		result =
			sd_event_add_io(live->event, NULL, cp2112_fd(live->bridge), EPOLLIN, on_report, live);
	if (result < 0)
		fprintf(stderr, "bms-sim: cannot play a CP2112 on /dev/uhid: %s.\n", strerror(-result));
	return result >= 0;
}
