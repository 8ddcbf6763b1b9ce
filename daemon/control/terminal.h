/* PACK+, through the bq76200's PMON switch, a divider and an ADC of the kernel's. */
#pragma once

#include "daemon/control/switches.h"
#include "lib/hal/attribute.h"

struct terminal {
	const struct terminal_config *config;
	struct attribute adc;
	struct gpio_line enable;
	struct measurement mv;
	struct report trouble;
	uint64_t measured_us;
	uint64_t shunned_us; /* a slow ADC is left alone until then */
};

/* Touches no device. config and hal must outlive it. */
void terminal_init(struct terminal *terminal, const struct config *config, struct hal *hal);
void terminal_close(struct terminal *terminal);

/* Each waits for the ADC, and does nothing on a board without one. */
void terminal_measure(struct terminal *terminal);

/* Returns PACK+ as it is a moment after the pre-charge path was switched the other way, and switches it back.
 */
struct measurement terminal_probe(struct terminal *terminal, struct switches *switches);
