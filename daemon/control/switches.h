/*
 * The pack's switches, in whichever wiring: the front end's FET pins, our enable lines, both in series, or
 * contactors. Also the bq76200's charge pump and pre-charge FET, and the balancing switches.
 */
#pragma once

#include "afe/afe.h"
#include "lib/core/switching.h"
#include "lib/hal/gpio.h"

/* The enable lines come first, in the order of the paths; or in their place the poles' coils. */
enum {
	SWITCH_PRECHARGE = PATH_COUNT,
	SWITCH_PUMP,
	SWITCH_LINES
};

_Static_assert((int)POLE_COUNT == (int)PATH_COUNT, "the lines are numbered as the contactors are");

struct switches {
	struct afe *afe;
	enum wiring wiring;
	struct gpio_line lines[SWITCH_LINES];
	uint64_t pump_start_us; /* how long it takes */
	uint64_t pump_up_us;    /* when it will have, or did; NEVER while it is off */

	/* As last confirmed */
	unsigned afe_closed; /* paths */
	unsigned lines_on;
	struct cell_set bleeding;

	bool confirmed;        /* the last command's result is known */
	struct report trouble; /* with the last command */
};

void switches_init(struct switches *switches, const struct config *config, struct afe *afe, struct hal *hal);

/* Tells a sample how they stand. */
void switches_report(const struct switches *switches, uint64_t now_us, struct sample *sample);

/* Carries out the core's decision, checking every step. */
void switches_apply(struct switches *switches, struct switching decision, const struct cell_set *bleed);

/* For a probe. False if the line would not follow. */
MUST_CHECK bool switches_set_precharge(struct switches *switches, bool on);

/* What conducts, as far as was last confirmed. */
unsigned switches_closed(const struct switches *switches);
bool switches_precharging(const struct switches *switches);

/* Turns every line off, and keeps it. The front end is left alone. */
void switches_drop_lines(struct switches *switches);

struct safe_state {
	bool paths_open;         /* confirmed, by either of two switches in series */
	unsigned kept;           /* paths that stay closed on purpose, and count as open above */
	bool precharge_taken;    /* another process has that line, so its state is not known */
	struct report afe, line; /* what failed; a failed front end may also still be balancing */
};

/* Opens everything but `keep`, stops balancing and lets the lines go. shipped: a silent front end is asleep,
 * and safe.
 */
struct safe_state switches_make_safe(struct switches *switches, unsigned keep, bool shipped);
