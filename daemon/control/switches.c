#include "daemon/control/switches.h"

#include <errno.h>

void switches_init(struct switches *switches, const struct config *config, struct afe *afe, struct hal *hal)
{
	*switches = (struct switches){ .afe = afe, .wiring = (enum wiring)config->switches.wiring };
	for (enum path path = 0; path < PATH_COUNT; path++)
		switches->lines[path] = (struct gpio_line){ .hal = hal,
			                                    .name = config->switches.lines[path],
			                                    .role = LINE_OUTPUT };
}

static void drive_lines(struct switches *switches, unsigned paths, bool high)
{
	for (enum path path = 0; path < PATH_COUNT && switches->wiring != WIRING_AFE; path++) {
		struct gpio_line *line = &switches->lines[path];

		if (!(paths & BIT(path)))
			continue;

		/* A line that fails is driven low if it still can be, and let go. */
		int result = gpio_drive(line, high);
		if (high && result >= 0)
			switches->lines_closed |= BIT(path);
		else
			switches->lines_closed &= ~BIT(path);
		if (result < 0)
			switches->trouble = (struct report){ "cannot drive GPIO line", line->name, result };
	}
}

void switches_apply(struct switches *switches, struct switching decision)
{
	unsigned paths = switching_closed(decision);
	struct afe *afe = switches->afe;

	switches->trouble = (struct report){ 0 };

	/* The lines are the quicker, and work when the bus does not: they open first, and close last. */
	drive_lines(switches, PATHS_ALL & ~paths, false);

	/* A silent chip and a fresh trip are faults of their own, which the next sample names. */
	int result = afe->ops->set_switches(afe, switches->wiring == WIRING_GPIO ? 0 : paths,
	                                    decision.may_close, &switches->afe_closed);
	if (result == -EIO)
		switches->trouble =
			(struct report){ .what = "the chip's FET bits do not read back as written" };

	drive_lines(switches, paths, true);

	switches->confirmed = (switches->wiring != WIRING_GPIO && afe_saw_switches(result)) ||
	                      (switches->wiring != WIRING_AFE && switches->lines[PATH_CHARGE].open &&
	                       switches->lines[PATH_DISCHARGE].open);
}

unsigned switches_closed(const struct switches *switches)
{
	return (switches->wiring == WIRING_GPIO ? PATHS_ALL : switches->afe_closed) &
	       (switches->wiring == WIRING_AFE ? PATHS_ALL : switches->lines_closed);
}

struct safe_state switches_make_safe(struct switches *switches)
{
	struct safe_state state = { 0 };

	switches->trouble = (struct report){ 0 };
	for (enum path path = 0; path < PATH_COUNT; path++)
		switches->lines[path].retry_us = 0;
	drive_lines(switches, PATHS_ALL, false);
	state.line = switches->trouble;

	int result = switches->afe->ops->make_safe(switches->afe);
	if (result < 0)
		state.afe = (struct report){ .what = "cannot command the monitor chip", .error = result };

	for (enum path path = 0; path < PATH_COUNT; path++)
		gpio_close(&switches->lines[path]);
	state.paths_open = (switches->wiring != WIRING_AFE && !state.line.what) ||
	                   (switches->wiring != WIRING_GPIO && !state.afe.what);
	return state;
}
