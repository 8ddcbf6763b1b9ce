#include "sim/world/truth.h"

#include <math.h>

static json_t *tenths(double value)
{
	return json_real(round(value * 10) / 10);
}

static void add_flag(json_t *truth, const char *key, bool value)
{
	json_object_set_new(truth, key, json_boolean(value));
}

static void add_whole(json_t *truth, const char *key, double value)
{
	json_object_set_new(truth, key, json_integer(llround(value)));
}

static void add_switches(json_t *truth, const struct world *world)
{
	const struct terminals *terminals = &world->pack.terminals;
	unsigned leds = 0;

	for (unsigned i = 0; i < CONFIG_LEDS; i++)
		leds += world->lines[WORLD_LED + i];

	add_flag(truth, "charge_on", terminals->closed & PATHS_CHARGE);
	add_flag(truth, "discharge_on", terminals->closed & PATHS_DISCHARGE);
	add_flag(truth, "precharge_on", terminals->precharging);
	add_flag(truth, "negative_closed", world->lines[WORLD_CONTACT + CONTACTOR_NEGATIVE]);
	add_flag(truth, "positive_closed", world->lines[WORLD_CONTACT + CONTACTOR_POSITIVE]);
	add_whole(truth, "broken_ma", world->broken_ma);
	add_flag(truth, "diode_conducts", world->pack.diode);
	add_whole(truth, "charge_closings", world->closings[PATH_CHARGE]);
	add_whole(truth, "discharge_closings", world->closings[PATH_DISCHARGE]);
	add_flag(truth, "charge_line", world->lines[WORLD_CHARGE]);
	add_flag(truth, "discharge_line", world->lines[WORLD_DISCHARGE]);
	add_flag(truth, "pump_line", world->lines[WORLD_PUMP]);
	add_flag(truth, "power_hold_line", world->lines[WORLD_POWER_HOLD]);
	if (world->high_voltage.chain)
		add_whole(truth, "serial_bytes", (double)bq79606a_emu_bytes_moved(world->high_voltage.chain));
	else
		add_whole(truth, "i2c_bytes", (double)world->afe_bytes);
	add_whole(truth, "heartbeats", (double)world->heartbeats);
	add_whole(truth, "time_ms", (double)world->now_us / US_PER_MS);
	add_whole(truth, "switched_ms", (double)world->switched_us / US_PER_MS);
	add_whole(truth, "leds_lit", leds);
	add_flag(truth, "afe_awake", world->pins.awake);
	add_flag(truth, "board_powered", world_board_is_powered(world));
}

static void add_cells(json_t *truth, const struct pack *pack)
{
	json_t *cells = json_array(), *balancing = json_array(), *bled = json_array(), *temps = json_array();

	for (unsigned i = 0; i < pack->cell_count; i++) {
		json_array_append_new(cells, json_integer(llround(pack->cell_mv[i])));
		json_array_append_new(bled, tenths(pack->bled_mah[i]));
		if (cell_set_has(&pack->bleeding, i))
			json_array_append_new(balancing, json_integer(i + 1));
	}
	for (unsigned i = 0; i < pack->temp_count; i++)
		json_array_append_new(temps, tenths(pack->temp_c[i]));

	add_whole(truth, "pack_mv", pack->pack_mv);
	add_whole(truth, "terminal_mv", pack->terminals.mv);
	add_whole(truth, "current_ma", pack->current_ma);
	json_object_set_new(truth, "soc_percent", tenths(pack_percent(pack)));
	json_object_set_new(truth, "imbalance_percent", json_real(round(pack_imbalance(pack) * 10000) / 100));
	json_object_set_new(truth, "cells_mv", cells);
	json_object_set_new(truth, "temps_c", temps);
	json_object_set_new(truth, "balancing", balancing);
	json_object_set_new(truth, "bled_mah", bled);
}

static void add_gauge(json_t *truth, const struct bq34z100_emu *gauge)
{
	static const char digits[] = "0123456789abcdef";
	struct bq34z100_emu_witness witness = bq34z100_emu_witness(gauge);
	char hex[2 * sizeof(witness.flash)];

	/* Every `expect` comes here, so no printf. */
	for (size_t i = 0; i < sizeof(witness.flash); i++) {
		hex[2 * i] = digits[witness.flash[i] / 16];
		hex[2 * i + 1] = digits[witness.flash[i] % 16];
	}
	add_flag(truth, "gauge_sealed", witness.sealed);
	add_flag(truth, "gauge_rom_mode", witness.rom_mode);
	add_flag(truth, "gauge_bricked", witness.bricked);
	add_flag(truth, "gauge_locked", witness.locked);
	add_whole(truth, "gauge_update_status", witness.update_status);
	add_whole(truth, "gauge_commits", witness.commits);
	json_object_set_new(truth, "gauge_flash", json_stringn_nocheck(hex, sizeof(hex)));
}

json_t *world_truth(const struct world *world)
{
	const struct inverter *inverter = &world->inverter;
	json_t *truth = json_object();

	add_switches(truth, world);
	add_cells(truth, &world->pack);
	if (world->config->gauge.chip != GAUGE_NONE)
		add_gauge(truth, world->gauge);
	add_whole(truth, "charge_ma_reversals", inverter->charge_ma.reversals);
	add_whole(truth, "discharge_ma_reversals", inverter->discharge_ma.reversals);
	add_whole(truth, "charge_mv_reversals", inverter->charge_mv.reversals);
	add_whole(truth, "charge_mv_largest_step", inverter->charge_mv.largest_step);
	onlooker_tell(&world->onlooker, truth);
	return truth;
}
