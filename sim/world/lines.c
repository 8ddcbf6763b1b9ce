/* The GPIO lines. The world keeps whether each is active, and the levels on the wires exist only here. */
#include <errno.h>

#include "lib/hal/line-name.h"
#include "sim/world/world.h"

const char *world_line_name(const struct world *world, enum world_line line)
{
	const struct config *config = world->config;
	const char *const names[WORLD_LINES] = {
		[WORLD_CHARGE] = config->switches.lines[PATH_CHARGE],
		[WORLD_DISCHARGE] = config->switches.lines[PATH_DISCHARGE],
		[WORLD_NEGATIVE] = config->contactors.coil_lines[CONTACTOR_NEGATIVE],
		[WORLD_POSITIVE] = config->contactors.coil_lines[CONTACTOR_POSITIVE],
		[WORLD_PRECHARGE] = config->precharge.line,
		[WORLD_PUMP] = config->switches.pump_line,
		[WORLD_DIVIDER] = config->terminal.enable_line,
		[WORLD_WAKE] = config->afe.wake_line,
		[WORLD_POWER_HOLD] = config->board.power_hold_line,
		[WORLD_HEARTBEAT] = config->board.heartbeat_line,
		[WORLD_ALERT] = config->afe.alert_line,
		[WORLD_BUTTON] = config->board.button_line,
		[WORLD_PRESENT] = config->board.present_line,
		[WORLD_COMMS] = config->board.comms_line,
		[WORLD_MAINS] = config->ups.mains_line,
		[WORLD_NFAULT] = config->chain.fault_line,
		[WORLD_INTERLOCK] = config->contactors.interlock_line,
	};

	if (line >= WORLD_CONTACT)
		return config->contactors.feedback_lines[line - WORLD_CONTACT];
	return names[line] ? names[line] : config->board.led_lines[line - WORLD_LED];
}

bool world_line_level(const struct world *world, enum world_line line)
{
	return world->lines[line] != line_name_is_inverted(world_line_name(world, line));
}

static bool suits(enum world_line line, enum line_role role)
{
	if (line < WORLD_OUTPUTS)
		return line_is_output(role);
	return role == (line == WORLD_ALERT || line == WORLD_BUTTON ? LINE_RISING_EDGES : LINE_INPUT);
}

int world_find_line(const struct world *world, const char *name, enum line_role role)
{
	for (enum world_line line = 0; line < WORLD_LINES && !world->gpio_missing; line++)
		if (line_name_same(name, world_line_name(world, line)))
			return suits(line, role) ? (int)line : -EINVAL;
	return -ENOENT;
}

void world_move_line(struct world *world, enum world_line line, bool high)
{
	world->heartbeats += line == WORLD_HEARTBEAT && world_line_level(world, line) != high;
	world->lines[line] = high != line_name_is_inverted(world_line_name(world, line));
}

int world_drive_line(struct world *world, enum world_line line, bool high)
{
	if (world->gpio_missing)
		return -ENODEV;
	if (world_line_level(world, line) != high) {
		world_move_line(world, line, high);
		world_refresh(world);
	}
	return 0;
}
