/* What comes back from the contactors: their auxiliary contacts, and the interlock loop. */
#pragma once

#include "lib/config/config.h"
#include "lib/core/sample.h"
#include "lib/hal/gpio.h"

struct feedback {
	struct gpio_line contacts[CONTACTOR_COUNT], interlock;
};

/* Touches no device. config and hal must outlive it. */
void feedback_init(struct feedback *feedback, const struct config *config, struct hal *hal);
void feedback_close(struct feedback *feedback);

/* Call once the sample has been told how the switches stand. Does nothing on a board without these lines. */
void feedback_sample(struct feedback *feedback, struct sample *sample);
