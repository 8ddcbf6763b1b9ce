/* Temperatures from the kernel's files. */
#pragma once

#include "lib/config/config.h"
#include "lib/hal/polled.h"

struct thermometers {
	unsigned first, count; /* they follow the chip's thermistors in a sample */
	struct polled each[CONFIG_THERMOMETERS_MAX];
};

/* Touches no device. config and hal must outlive them. */
void thermometers_init(struct thermometers *thermometers, const struct config *config, struct hal *hal);
void thermometers_close(struct thermometers *thermometers);

/* Never blocks. Adds the latest readings to the sample, and sends for new ones. */
void thermometers_sample(struct thermometers *thermometers, uint64_t now_us, struct sample *sample);
