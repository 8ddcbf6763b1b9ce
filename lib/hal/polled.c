#include "lib/hal/polled.h"

#include <errno.h>
#include <math.h>

static void read_file(struct errand *errand)
{
	struct polled *polled = (struct polled *)errand;
	const struct polling *polling = polled->polling;

	polled->result = polled->read(&polled->attribute, &polled->value);
	if (polled->result >= 0 &&
	    !(polled->value >= polling->possible_min && polled->value <= polling->possible_max))
		polled->result = -ERANGE;
}

void polled_init(struct polled *polled, struct hal *hal, const char *pattern, const struct polling *polling)
{
	*polled = (struct polled){ .errand.run = read_file,
		                   .attribute = { hal, pattern, .found = false },
		                   .read = attribute_read,
		                   .polling = polling };
}

void polled_close(struct polled *polled)
{
	errand_finish(&polled->errand);
}

static struct report trouble_of(const struct polled *polled, int error)
{
	const char *file = polled->attribute.pattern;

	if (error == -ERANGE)
		return (struct report){ polled->polling->impossible, file, 0 };
	if (error == -ENODATA)
		return (struct report){ "a sensor gives no pulses or no data", file, 0 };
	if (error == -ETIME)
		return (struct report){ "a sensor cannot be read in time", file, 0 };
	return attribute_report(file, error);
}

static void take_result(struct polled *polled, int result)
{
	if (result < 0) {
		polled->trouble = trouble_of(polled, result);
		polled->latest.quality = QUALITY_IMPOSSIBLE;
		return;
	}
	polled->trouble = (struct report){ 0 };
	polled->latest = (struct measurement){ (int32_t)lround(polled->value), QUALITY_VALID };
	polled->latest_us = polled->started_us;
}

void polled_step(struct polled *polled, uint64_t now_us)
{
	const struct polling *polling = polled->polling;
	struct hal *hal = polled->attribute.hal;

	if (polled->out && !hal_errand_busy(hal, &polled->errand)) {
		polled->out = false;
		take_result(polled, polled->result);
	}
	if (polled->latest.quality == QUALITY_VALID
	            ? now_us - polled->latest_us > polling->stands_us
	            : polled->out && now_us - polled->started_us > polling->stands_us)
		take_result(polled, -ETIME);

	if (!polled->out && (!polled->started_us || now_us - polled->started_us >= polling->period_us)) {
		int result = hal_errand_start(hal, &polled->errand);

		polled->started_us = now_us;
		polled->out = result >= 0;
		if (result < 0)
			take_result(polled, result);
	}
}
