#include "lib/core/taper.h"

#include "lib/base/numbers.h"

/* More than a bleed current, and than two steps of an inverter's limit. */
#define TRICKLE_MIN_MA 200
#define TRICKLE_SHARE (SHARE_WHOLE / 100)

static bool is_voltage(enum fault fault)
{
	return fault_defs[fault].quantity == QUANTITY_CELL_MV;
}

static const struct path_rating *rating_of(enum fault fault, const struct core_settings *settings)
{
	return &settings->ratings[fault_defs[fault].blocks == PATHS_CHARGE ? PATH_CHARGE : PATH_DISCHARGE];
}

static int32_t inwards(enum fault fault)
{
	return fault_defs[fault].trigger == TRIGGER_ABOVE ? -1 : 1;
}

/* Where the current stops. A warning level need not lie beyond the voltage that a cell is taken to. */
static int32_t stop_level(enum fault fault, const struct core_settings *settings)
{
	const struct level *level = &settings->levels[fault];
	int32_t cell_mv = rating_of(fault, settings)->cell_mv;

	if (!is_voltage(fault))
		return settings->contactors.fitted ? level->warn : (level->warn + level->trip) / 2;
	return inwards(fault) * (cell_mv - level->warn) > 0 ? level->warn : (cell_mv + level->trip) / 2;
}

int32_t taper_end(enum fault fault, const struct core_settings *settings)
{
	int32_t stop = stop_level(fault, settings);

	return is_voltage(fault) ? (rating_of(fault, settings)->cell_mv + stop) / 2 : stop;
}

int32_t taper_span(enum fault fault, const struct core_settings *settings)
{
	return is_voltage(fault) ? rating_of(fault, settings)->taper_mv
	                         : rating_of(fault, settings)->taper_mdegc;
}

int32_t taper_headroom(enum fault fault, const struct moment *now)
{
	struct worst worst = readings_worst(now->readings, fault);

	return worst.channel ? inwards(fault) * (worst.value - taper_end(fault, now->settings)) : INT32_MAX;
}

int32_t taper_ease(enum fault fault, const struct moment *now, int32_t eased_before, unsigned doublings)
{
	int32_t headroom = taper_headroom(fault, now), span = taper_span(fault, now->settings);
	int32_t play = (is_voltage(fault) ? span / 3 : span / 10) << doublings;

	return (int32_t)clamp_i64(eased_before, (int64_t)headroom - play, headroom);
}

int32_t taper_share(enum fault fault, const struct core_settings *settings, int32_t headroom)
{
	int64_t span = taper_span(fault, settings);

	if (headroom >= span)
		return SHARE_WHOLE;

	int64_t share = max_i64(0, headroom) * SHARE_WHOLE / span;
	if (!is_voltage(fault))
		return (int32_t)share;
	if (headroom <= inwards(fault) * (stop_level(fault, settings) - taper_end(fault, settings)))
		return 0;

	/* A cell's voltage runs away at either end, hence the square. A trickle lets the others catch up. */
	int64_t least =
		divide_up((int64_t)TRICKLE_MIN_MA * SHARE_WHOLE, rating_of(fault, settings)->limit_ma);
	return (int32_t)clamp_i64(max_i64(share * share / SHARE_WHOLE, least), TRICKLE_SHARE, SHARE_WHOLE);
}
