#include "daemon/control/switches.h"

#include <errno.h>

#include "lib/base/numbers.h"

#define ALL_LINES (BIT(SWITCH_LINES) - 1)

void switches_report(const struct switches *switches, uint64_t now_us, struct sample *sample)
{
	sample->closed = switches_closed(switches);
	sample->closed_unconfirmed = !switches->confirmed;
	sample->gates_unready = switches->lines[SWITCH_PUMP].name[0] && now_us < switches->pump_up_us;
	sample->coils = switches->wiring == WIRING_CONTACTORS ? switches->lines_on : 0;
	sample->bleeding = switches->bleeding;
	sample->reports[FAULT_SWITCH_CONTROL] = switches->trouble;
}

/* A line that fails is turned off if it still can be, and let go. */
static bool drive_lines(struct switches *switches, unsigned which, bool on)
{
	bool followed = true;

	for (unsigned i = 0; i < SWITCH_LINES; i++) {
		struct gpio_line *line = &switches->lines[i];

		if (!(which & BIT(i)) || !line->name[0])
			continue;

		int result = gpio_drive(line, on);
		if (on && result >= 0)
			switches->lines_on |= BIT(i);
		else
			switches->lines_on &= ~BIT(i);
		if (result < 0)
			switches->trouble = (struct report){ "cannot drive GPIO line", line->name, result };
		followed &= result >= 0;
	}
	return followed;
}

/* The chip's own FET is off already. Where only the line can open the path, every millisecond counts. */
static void follow_trip(void *switches, unsigned paths)
{
	drive_lines(switches, paths, false);
}

void switches_init(struct switches *switches, const struct config *config, struct afe *afe, struct hal *hal)
{
	const struct switches_config *own = &config->switches;
	const char(*mains)[CONFIG_TEXT_MAX] =
		own->wiring == WIRING_CONTACTORS ? config->contactors.coil_lines : own->lines;
	const char *names[SWITCH_LINES] = { mains[0], mains[1], config->precharge.line, own->pump_line };

	*switches = (struct switches){ .afe = afe,
		                       .wiring = (enum wiring)own->wiring,
		                       .pump_start_us = (uint64_t)own->pump_ms * US_PER_MS,
		                       .pump_up_us = NEVER };
	for (unsigned i = 0; i < SWITCH_LINES; i++)
		switches->lines[i] = (struct gpio_line){ .hal = hal, .name = names[i], .role = LINE_OUTPUT };
	if (own->wiring != WIRING_AFE) {
		afe->follow_trip = follow_trip;
		afe->follow_context = switches;
	}
}

/* It runs in standby too: whether pre-charge needs it is not confirmed, and beside Linux it draws nothing. */
static void run_pump(struct switches *switches)
{
	uint64_t up_us = hal_now_us(switches->lines[SWITCH_PUMP].hal) + switches->pump_start_us;

	switches->pump_up_us =
		drive_lines(switches, BIT(SWITCH_PUMP), true) ? min_u64(switches->pump_up_us, up_us) : NEVER;
}

static bool lines_confirm(const struct switches *switches)
{
	return switches->wiring != WIRING_AFE && switches->lines[PATH_CHARGE].open &&
	       switches->lines[PATH_DISCHARGE].open;
}

void switches_apply(struct switches *switches, struct switching decision, const struct cell_set *bleed)
{
	bool contactors = switches->wiring == WIRING_CONTACTORS, by_afe = wiring_has_afe(switches->wiring);
	unsigned paths = contactors ? decision.poles : switching_closed(decision);
	unsigned precharge = switching_precharges(decision) ? BIT(SWITCH_PRECHARGE) : 0;
	struct afe *afe = switches->afe;

	/* The pre-charge path holds the load up until the discharge FET has taken over. */
	unsigned handing_over = paths & PATHS_DISCHARGE && !precharge ? BIT(SWITCH_PRECHARGE) : 0;

	switches->trouble = (struct report){ 0 };

	/* The lines are the quicker, and work when the bus does not: they open first, and close last. */
	drive_lines(switches, ALL_LINES & ~(paths | precharge | handing_over | BIT(SWITCH_PUMP)), false);

	/* A pump that has dropped out since the last cycle shows only now. */
	run_pump(switches);
	if (switches->pump_up_us == NEVER)
		paths &= switches_closed(switches);

	/* A silent chip and a fresh trip are faults of their own, which the next sample names. */
	int result =
		afe->ops->set_switches(afe, by_afe ? paths : 0, decision.may_close, &switches->afe_closed);
	if (result == -EIO)
		switches->trouble =
			(struct report){ .what = "the chip's FET bits do not read back as written" };

	drive_lines(switches, paths | precharge, true);
	drive_lines(switches, handing_over, false);
	switches->confirmed = (by_afe && afe_saw_switches(result)) || lines_confirm(switches);

	if (afe->ops->set_bleeding(afe, bleed, &switches->bleeding) == -EIO)
		switches->trouble =
			(struct report){ .what = "the chip's balancing bits do not read back as written" };
}

bool switches_set_precharge(struct switches *switches, bool on)
{
	return drive_lines(switches, BIT(SWITCH_PRECHARGE), on);
}

unsigned switches_closed(const struct switches *switches)
{
	/* Until the pre-charge contactor has let go, the positive one may still be on its way. */
	if (switches->wiring == WIRING_CONTACTORS)
		return switches->lines_on == POLES_ALL ? PATHS_ALL : 0;
	return (switches->wiring == WIRING_GPIO ? PATHS_ALL : switches->afe_closed) &
	       (switches->wiring == WIRING_AFE ? PATHS_ALL : switches->lines_on);
}

bool switches_precharging(const struct switches *switches)
{
	return switches->lines_on & BIT(SWITCH_PRECHARGE);
}

void switches_drop_lines(struct switches *switches)
{
	switches->trouble = (struct report){ 0 };
	drive_lines(switches, ALL_LINES, false);
	switches->pump_up_us = NEVER;
	switches->confirmed |= lines_confirm(switches);
}

struct safe_state switches_make_safe(struct switches *switches, unsigned keep, bool shipped)
{
	struct safe_state state = { 0 };

	switches->trouble = (struct report){ 0 };
	for (unsigned i = 0; i < SWITCH_LINES; i++)
		switches->lines[i].retry_us = 0;
	bool by_lines = drive_lines(switches, PATHS_ALL, false) && switches->wiring != WIRING_AFE;
	bool precharge_off = switches_set_precharge(switches, false);
	state.precharge_taken = !precharge_off && switches->trouble.error == -EBUSY;
	drive_lines(switches, BIT(SWITCH_PUMP), false);
	state.line = switches->trouble;

	int result = switches->afe->ops->make_safe(switches->afe, keep);
	state.kept = result > 0 ? (unsigned)result : 0;
	if (result < 0 && !(shipped && result == -ENXIO))
		state.afe = (struct report){ .what = "cannot command the monitor chip", .error = result };

	for (unsigned i = 0; i < SWITCH_LINES; i++)
		gpio_close(&switches->lines[i]);
	state.paths_open = (precharge_off || state.precharge_taken) &&
	                   (by_lines || (wiring_has_afe(switches->wiring) && !state.afe.what));
	return state;
}
