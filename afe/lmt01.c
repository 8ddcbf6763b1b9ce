#include "afe/lmt01.h"

#include <errno.h>
#include <math.h>

#define POLL_US (10 * US_PER_MS) /* pulses come every 11 us, so two equal counts mean a gap */
#define CYCLE_MIN_US (90 * US_PER_MS)
#define PATIENCE_US (600 * US_PER_MS)
#define PULSES_MIN 15
#define PULSES_MAX 3228

double lmt01_mdegc(double pulses)
{
	static const struct {
		double celsius, pulses;
	} points[] = { { -50, 26 },  { -40, 181 }, { -20, 494 },  { 0, 808 },    { 20, 1125 }, { 40, 1443 },
		       { 60, 1762 }, { 80, 2084 }, { 100, 2407 }, { 120, 2731 }, { 150, 3218 } };
	size_t i = 0;

	while (i + 2 < ARRAY_LEN(points) && pulses > points[i + 1].pulses)
		i++;
	return 1000 * (points[i].celsius + (points[i + 1].celsius - points[i].celsius) *
	                                           (pulses - points[i].pulses) /
	                                           (points[i + 1].pulses - points[i].pulses));
}

struct look {
	double count;
	uint64_t before_us, after_us; /* it was read at some time between the two */
};

/* Part of a burst would read too cold, and two bursts too hot: so from gap to gap, and within one cycle. */
int lmt01_read(struct attribute *count, double *ret_mdegc)
{
	struct hal *hal = count->hal;
	struct look last = { .count = NAN }, gap = { .count = NAN };
	uint64_t end_us = hal_now_us(hal) + PATIENCE_US;
	int verdict = -ENODATA;

	for (; hal_now_us(hal) < end_us; hal_pause_us(hal, POLL_US)) {
		struct look look = { .before_us = hal_now_us(hal) };

		int result = attribute_read(count, &look.count);
		if (result < 0)
			return result;
		look.after_us = hal_now_us(hal);

		if (look.count == last.count) {
			double pulses = look.count - gap.count; /* negative if the counter has wrapped */

			if (pulses > 0 && last.after_us - gap.before_us < CYCLE_MIN_US) {
				*ret_mdegc = lmt01_mdegc(pulses);
				return pulses < PULSES_MIN || pulses > PULSES_MAX ? -ERANGE : 0;
			}
			gap = look;
		} else if (!isnan(last.count)) {
			verdict = -ETIME;
		}
		last = look;
	}
	return verdict;
}
