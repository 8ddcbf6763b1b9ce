#include "lib/core/ship.h"

void ship_step(struct ship *ship, const struct moment *now, bool empty, bool precharging)
{
	const struct ship_rule *rule = &now->settings->ship;
	const struct readings *readings = now->readings;

	if (ship->stage != SHIP_NONE || !now->trusted)
		return;

	bool deep = rule->drains_cells && empty && now->passed_nc <= 0 && !precharging &&
	            readings->surveys[QUANTITY_CELL_MV].lowest_value <= rule->below_mv;
	ship->deep_us = deep ? ship->deep_us + now->elapsed_us : 0;
	if (ship->deep_us >= (uint64_t)rule->delay_s * US_PER_S)
		*ship = (struct ship){ .stage = SHIP_PENDING, .by_itself = true };
}
