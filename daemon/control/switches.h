/* The pack's switches, in whichever wiring: the front end's FET pins, our enable lines, or both in series. */
#pragma once

#include "afe/afe.h"
#include "lib/core/switching.h"
#include "lib/hal/gpio.h"

struct switches {
	struct afe *afe;
	enum wiring wiring;
	struct gpio_line lines[PATH_COUNT];
	unsigned afe_closed, lines_closed; /* paths, as last confirmed */
	bool confirmed;                    /* the last command's result is known */
	struct report trouble;             /* with the last command */
};

void switches_init(struct switches *switches, const struct config *config, struct afe *afe, struct hal *hal);

/* Carries out the core's decision, checking every step. */
void switches_apply(struct switches *switches, struct switching decision);

/* The paths that conduct, as far as was last confirmed. */
unsigned switches_closed(const struct switches *switches);

struct safe_state {
	bool paths_open;         /* confirmed, by either of two switches in series */
	struct report afe, line; /* what failed; a failed front end may also still be balancing */
};

/* Opens everything, stops balancing and lets the lines go. */
struct safe_state switches_make_safe(struct switches *switches);
