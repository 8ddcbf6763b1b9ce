#include "afe/thermometers.h"

#include <errno.h>
#include <math.h>

#include "afe/lmt01.h"
#include "lib/base/text.h"

#define PERIOD_US (750 * US_PER_MS)

/* A reading stands for as long as a thermistor's does in the chip, counted from when it was asked for. */
#define STANDS_US (2 * US_PER_S)

#define POSSIBLE_MIN_MDEGC (-56000)
#define POSSIBLE_MAX_MDEGC 155000

static void read_thermometer(struct errand *errand)
{
	struct thermometer *thermometer = (struct thermometer *)errand;
	bool counts_pulses = text_ends_with(thermometer->attribute.pattern, "/count");

	thermometer->result =
		(counts_pulses ? lmt01_read : attribute_read)(&thermometer->attribute, &thermometer->mdegc);
	if (thermometer->result >= 0 &&
	    !(thermometer->mdegc >= POSSIBLE_MIN_MDEGC && thermometer->mdegc <= POSSIBLE_MAX_MDEGC))
		thermometer->result = -ERANGE;
}

void thermometers_init(struct thermometers *thermometers, const struct config *config, struct hal *hal)
{
	*thermometers = (struct thermometers){ .hal = hal,
		                               .first = (unsigned)config->afe.thermistors,
		                               .count = config_thermometer_count(config) };
	for (unsigned i = 0; i < thermometers->count; i++) {
		thermometers->each[i].errand.run = read_thermometer;
		thermometers->each[i].attribute =
			(struct attribute){ hal, config->thermometers[i].file, .found = false };
	}
}

void thermometers_close(struct thermometers *thermometers)
{
	for (unsigned i = 0; i < thermometers->count; i++)
		errand_finish(&thermometers->each[i].errand);
}

static struct report trouble_of(const char *file, int error)
{
	if (error == -ERANGE)
		return (struct report){ "a sensor gives an impossible temperature", file, 0 };
	if (error == -ENODATA)
		return (struct report){ "a sensor gives no pulses or no data", file, 0 };
	if (error == -ETIME)
		return (struct report){ "a sensor cannot be read in time", file, 0 };
	return attribute_report(file, error);
}

static void take_result(struct thermometer *thermometer, int result)
{
	if (result < 0) {
		thermometer->trouble = trouble_of(thermometer->attribute.pattern, result);
		thermometer->latest.quality = QUALITY_IMPOSSIBLE;
		return;
	}
	thermometer->trouble = (struct report){ 0 };
	thermometer->latest = (struct measurement){ (int32_t)lround(thermometer->mdegc), QUALITY_VALID };
	thermometer->latest_us = thermometer->started_us;
}

static void keep_going(struct hal *hal, struct thermometer *thermometer, uint64_t now_us)
{
	if (thermometer->out && !hal_errand_busy(hal, &thermometer->errand)) {
		thermometer->out = false;
		take_result(thermometer, thermometer->result);
	}
	if (thermometer->latest.quality == QUALITY_VALID
	            ? now_us - thermometer->latest_us > STANDS_US
	            : thermometer->out && now_us - thermometer->started_us > STANDS_US)
		take_result(thermometer, -ETIME);

	if (!thermometer->out &&
	    (!thermometer->started_us || now_us - thermometer->started_us >= PERIOD_US)) {
		int result = hal_errand_start(hal, &thermometer->errand);

		thermometer->started_us = now_us;
		thermometer->out = result >= 0;
		if (result < 0)
			take_result(thermometer, result);
	}
}

void thermometers_sample(struct thermometers *thermometers, uint64_t now_us, struct sample *sample)
{
	for (unsigned i = 0; i < thermometers->count; i++) {
		struct thermometer *thermometer = &thermometers->each[i];

		keep_going(thermometers->hal, thermometer, now_us);
		sample->temp_mdegc[thermometers->first + i] = thermometer->latest;
		if (thermometer->trouble.what)
			sample->reports[FAULT_SENSOR_FILE] = thermometer->trouble;
	}
}
