#include "gauge/resistance.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/numbers.h"

#define STEP_WITHIN_US (5500 * US_PER_MS)
#define STEP_MIN_SHARE 5 /* of the capacity an hour; less would be lost in the last millivolt */
#define STEADY_SHARE 50
#define STEPS_AVERAGED 8
#define MAX_UOHM 5000000

static bool is_steady(const struct step_finder *finder, int32_t capacity_mah)
{
	const int32_t *ma = finder->current_ma;
	int32_t play_ma = (capacity_mah + abs(ma[1])) / STEADY_SHARE;

	return finder->seconds == ARRAY_LEN(finder->current_ma) && abs(ma[0] - ma[1]) <= play_ma &&
	       abs(ma[2] - ma[1]) <= play_ma;
}

static void measure(struct resistances *resistances, const struct step_finder *finder, unsigned cell_count)
{
	int64_t step_ma = finder->current_ma[1] - finder->steady.current_ma;

	resistances->steps += resistances->steps < STEPS_AVERAGED;
	for (unsigned i = 0; i < cell_count; i++) {
		int64_t step_mv = finder->before_mv[i] - finder->steady.cell_mv[i];
		int64_t uohm = clamp_i64(step_mv * 1000000 / step_ma, 0, MAX_UOHM);

		resistances->uohm[i] +=
			(int32_t)divide_nearest(uohm - resistances->uohm[i], resistances->steps);
	}
}

/* Voltages are taken from the middle of three steady seconds, since they are not sampled with the current. */
void resistances_step(struct resistances *resistances, struct step_finder *finder,
                      const struct second *second, const struct core_settings *settings)
{
	unsigned cell_count = (unsigned)settings->cell_count;
	int32_t *ma = finder->current_ma;

	if (!second->whole || second->bleeding || second->ended_us == second->began_us) {
		finder->seconds = 0;
		return;
	}
	finder->seconds += finder->seconds < ARRAY_LEN(finder->current_ma);
	memmove(ma + 1, ma, 2 * sizeof(*ma));
	ma[0] = (int32_t)(second->passed_nc / (int64_t)(second->ended_us - second->began_us));

	if (is_steady(finder, settings->capacity_mah)) {
		if (finder->steady.at_us && second->ended_us - finder->steady.at_us <= STEP_WITHIN_US &&
		    abs(ma[1] - finder->steady.current_ma) >= settings->capacity_mah / STEP_MIN_SHARE)
			measure(resistances, finder, cell_count);
		finder->steady.at_us = second->ended_us;
		finder->steady.current_ma = ma[1];
		memcpy(finder->steady.cell_mv, finder->before_mv, cell_count * sizeof(int32_t));
	}
	memcpy(finder->before_mv, second->cell_mv, cell_count * sizeof(int32_t));
}
