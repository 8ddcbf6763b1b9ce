/* Temperatures from the kernel's files. Some take most of a second to read, so each is an errand. */
#pragma once

#include "lib/config/config.h"
#include "lib/core/sample.h"
#include "lib/hal/attribute.h"
#include "lib/hal/errand.h"

struct thermometer {
	struct errand errand; /* first, so that each converts to the other */
	struct attribute attribute;
	int result; /* the errand's */
	double mdegc;

	bool out; /* on its errand */
	uint64_t started_us;
	struct measurement latest;
	uint64_t latest_us;
	struct report trouble;
};

struct thermometers {
	struct hal *hal;
	unsigned first, count; /* they follow the chip's thermistors in a sample */
	struct thermometer each[CONFIG_THERMOMETERS_MAX];
};

/* Touches no device. config and hal must outlive them. */
void thermometers_init(struct thermometers *thermometers, const struct config *config, struct hal *hal);
void thermometers_close(struct thermometers *thermometers);

/* Never blocks. Adds the latest readings to the sample, and sends for new ones. */
void thermometers_sample(struct thermometers *thermometers, uint64_t now_us, struct sample *sample);
