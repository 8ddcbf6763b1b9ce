#include "lib/core/parallel.h"

#include "lib/base/numbers.h"

#define TURN_US_PER_CELL_MV (20 * US_PER_MS)

bool parallel_is_dead(const struct moment *now)
{
	const struct core_settings *settings = now->settings;
	const struct measurement *terminal = &now->sample->terminal_mv;

	return settings->parallel && terminal->quality == QUALITY_VALID &&
	       terminal->value < settings->cell_count * chemistry_floor_mv(settings->chemistry) -
	                                 parallel_margin_mv(settings);
}

bool parallel_is_apart(const struct moment *now)
{
	const struct measurement *terminal = &now->sample->terminal_mv;

	return now->settings->parallel && !parallel_is_dead(now) &&
	       (terminal->quality != QUALITY_VALID ||
	        abs(terminal->value - now->readings->stack_mv) > parallel_margin_mv(now->settings));
}

uint64_t parallel_turn_us(const struct moment *now)
{
	int32_t below_mv = chemistry_ceiling_mv(now->settings->chemistry) -
	                   now->readings->stack_mv / now->settings->cell_count;

	return parallel_is_apart(now) ? (uint64_t)max_i64(below_mv, 0) * TURN_US_PER_CELL_MV : 0;
}
