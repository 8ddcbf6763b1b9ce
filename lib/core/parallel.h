/* A pack that shares its terminals with others. Closing on a different voltage would join them by milliohms.
 */
#pragma once

#include "lib/core/moment.h"

/* Whether PACK+ reads lower than any pack could hold it. */
bool parallel_is_dead(const struct moment *now);

/* Whether another pack may be holding PACK+ too far from the stack. */
bool parallel_is_apart(const struct moment *now);

static inline int32_t parallel_margin_mv(const struct core_settings *settings)
{
	return settings->cell_count * settings->parallel_mv;
}

/* Two packs that bring a dead bus up together both fail. This is added to the rest, so that the fuller goes
 * first. */
uint64_t parallel_turn_us(const struct moment *now);
