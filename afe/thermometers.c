#include "afe/thermometers.h"

#include "afe/lmt01.h"
#include "lib/base/text.h"

static const struct polling polling = {
	.period_us = 750 * US_PER_MS,
	.stands_us = 2 * US_PER_S, /* as long as a thermistor's reading does in the chip */
	.possible_min = -56000,
	.possible_max = 155000,
	.impossible = "a sensor gives an impossible temperature",
};

void thermometers_init(struct thermometers *thermometers, const struct config *config, struct hal *hal)
{
	thermometers->first = (unsigned)config->afe.thermistors;
	thermometers->count = config_thermometer_count(config);
	for (unsigned i = 0; i < thermometers->count; i++) {
		polled_init(&thermometers->each[i], hal, config->thermometers[i].file, &polling);
		if (text_ends_with(config->thermometers[i].file, "/count"))
			thermometers->each[i].read = lmt01_read;
	}
}

void thermometers_close(struct thermometers *thermometers)
{
	for (unsigned i = 0; i < thermometers->count; i++)
		polled_close(&thermometers->each[i]);
}

void thermometers_sample(struct thermometers *thermometers, uint64_t now_us, struct sample *sample)
{
	for (unsigned i = 0; i < thermometers->count; i++) {
		struct polled *thermometer = &thermometers->each[i];

		polled_step(thermometer, now_us);
		sample->temp_mdegc[thermometers->first + i] = thermometer->latest;
		if (thermometer->trouble.what)
			sample->reports[FAULT_SENSOR_FILE] = thermometer->trouble;
	}
}
