#include "sim/chips/lmt01.h"

#include <math.h>
#include <stddef.h>

#include "lib/base/macros.h"

#define MIN_COUNT 15.0
#define MAX_COUNT 3228.0

struct timing {
	uint64_t conversion_us;
	uint64_t window_us; /* the longest burst fits at every pace */
	uint64_t pulse_hz;
};

static const struct timing fastest = { 46 * US_PER_MS, 44 * US_PER_MS, 94000 };
static const struct timing typical = { 50 * US_PER_MS, 47 * US_PER_MS, 88000 };
static const struct timing slowest = { 54 * US_PER_MS, 50 * US_PER_MS, 82000 };

static const struct point {
	double celsius, count;
} curve[] = {
	{ -50, 26 },  { -40, 181 }, { -20, 494 },  { 0, 808 },    { 20, 1125 },  { 40, 1443 },
	{ 60, 1762 }, { 80, 2084 }, { 100, 2407 }, { 120, 2731 }, { 150, 3218 },
};

static const struct timing *timing_of(int pace)
{
	if (pace == 0)
		return &typical;
	return pace < 0 ? &fastest : &slowest;
}

static unsigned count_at(double celsius)
{
	size_t span = 0;

	/* The end spans run on past the table, since the valid counts reach a little further than it does. */
	while (span < ARRAY_LEN(curve) - 2 && celsius > curve[span + 1].celsius)
		span++;

	const struct point *low = &curve[span];
	const struct point *high = low + 1;
	double slope = (high->count - low->count) / (high->celsius - low->celsius);
	double count = low->count + slope * (celsius - low->celsius);

	return (unsigned)lround(fmin(fmax(count, MIN_COUNT), MAX_COUNT));
}

static void start_cycle(struct lmt01_emu *emu, uint64_t start_us)
{
	emu->cycle_start_us = start_us;
	emu->burst = 0;
	emu->sent = 0;
}

static void run_cycle_to(struct lmt01_emu *emu, const struct timing *timing, double celsius,
                         uint64_t phase_us)
{
	if (phase_us < timing->conversion_us)
		return;
	if (!emu->burst)
		emu->burst = count_at(celsius);

	uint64_t room = (phase_us - timing->conversion_us) * timing->pulse_hz / US_PER_S;
	unsigned due = room < emu->burst ? (unsigned)room : emu->burst;

	/* A change to a slower pace must not take pulses back. */
	if (due > emu->sent) {
		emu->total += due - emu->sent;
		emu->sent = due;
	}
}

uint64_t lmt01_emu_pulses(struct lmt01_emu *emu, double celsius, bool connected, uint64_t now_us)
{
	if (now_us <= emu->now_us)
		return emu->total;
	emu->now_us = now_us;

	if (!connected) {
		start_cycle(emu, now_us);
		return emu->total;
	}

	const struct timing *timing = timing_of(emu->habits.pace);
	uint64_t cycle_us = timing->conversion_us + timing->window_us;
	uint64_t cycles = (now_us - emu->cycle_start_us) / cycle_us;

	if (cycles > 0) {
		/* Only the first of them can hold a burst from an earlier temperature. */
		run_cycle_to(emu, timing, celsius, cycle_us);
		emu->total += (cycles - 1) * count_at(celsius);
		start_cycle(emu, emu->cycle_start_us + cycles * cycle_us);
	}
	run_cycle_to(emu, timing, celsius, now_us - emu->cycle_start_us);
	return emu->total;
}
