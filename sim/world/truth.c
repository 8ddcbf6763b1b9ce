#include "sim/world/truth.h"

#include <math.h>

static json_t *tenths(double value)
{
	return json_real(round(value * 10) / 10);
}

json_t *world_truth(const struct world *world)
{
	const struct pack *pack = &world->pack;
	struct bq769x0_emu_pins pins = bq769x0_emu_pins(world->afe);
	json_t *truth = json_object(), *cells = json_array(), *balancing = json_array(),
	       *temps = json_array();
	double full_mah = pack_full_mah(pack);

	for (unsigned i = 0; i < pack->cell_count; i++) {
		json_array_append_new(cells, json_integer(llround(pack->cell_mv[i])));
		if (pins.bleeding_cells & BIT(i))
			json_array_append_new(balancing, json_integer(i + 1));
	}
	for (unsigned i = 0; i < pack->temp_count; i++)
		json_array_append_new(temps, tenths(pack->temp_c[i]));

	json_object_set_new(truth, "charge_on", json_boolean(pack->closed & PATHS_CHARGE));
	json_object_set_new(truth, "discharge_on", json_boolean(pack->closed & PATHS_DISCHARGE));
	json_object_set_new(truth, "diode_conducts", json_boolean(pack->diode));
	json_object_set_new(truth, "charge_line", json_boolean(world->lines[WORLD_CHARGE]));
	json_object_set_new(truth, "discharge_line", json_boolean(world->lines[WORLD_DISCHARGE]));
	json_object_set_new(truth, "afe_awake", json_boolean(pins.awake));
	json_object_set_new(truth, "pack_mv", json_integer(llround(pack->pack_mv)));
	json_object_set_new(truth, "current_ma", json_integer(llround(pack->current_ma)));
	json_object_set_new(truth, "soc_percent",
	                    tenths(full_mah > 0 ? 100 * pack_remaining_mah(pack) / full_mah : 0));
	json_object_set_new(truth, "cells_mv", cells);
	json_object_set_new(truth, "temps_c", temps);
	json_object_set_new(truth, "balancing", balancing);
	return truth;
}
