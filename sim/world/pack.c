#include "sim/world/pack.h"

#include <math.h>
#include <string.h>

#include "sim/chips/thermistor.h"

#define BLEED_DUTY 0.7 /* a bq769x0 pauses by itself to measure */
#define LOAD_FARADS 220e-6
#define FLOATING_INPUT_MV 80.0
#define MEASURABLE_MV 5000.0
#define MEASURABLE_MIN_C (-56.0)
#define MEASURABLE_MAX_C 155.0

void pack_init(struct pack *pack, const struct config *config)
{
	struct core_settings settings = config_core_settings(config);

	/* A board with no pre-charge path is given a load that needs none. */
	*pack = (struct pack){
		.cell_count = (unsigned)settings.cell_count,
		.temp_count = (unsigned)settings.temp_count,
		.bleed_ohm = settings.balance.resistor_mohm / 1000.0,
		.terminals = { .charger_mv = NAN,
		               .load_ohm = INFINITY,
		               .load_farads = settings.precharge.fitted ? LOAD_FARADS : 0,
		               .precharge_ohm = config->precharge.resistor_mohm / 1000.0,
		               .bounds = bounds_none() },
		.on_chain = config->afe.chip == AFE_BQ79606A,
		.ntc_ohm = config->chain.ntc_ohm,
		.ntc_beta = config->afe.chip == AFE_BQ79606A ? config->chain.ntc_beta : 0,
		.ambient_c = 25,
	};
	memcpy(pack->temp_roles, settings.temp_roles, sizeof(pack->temp_roles));
	for (unsigned i = 0; i < pack->cell_count; i++) {
		pack->cells[i] =
			cell_new((enum chemistry)config->pack.chemistry, config->pack.capacity_mah, i);
		pack->pinned_mv[i] = NAN;
	}
	for (unsigned i = 0; i < pack->temp_count; i++)
		pack->pinned_c[i] = NAN;
	pack_solve(pack);
}

static void solve_cells(struct pack *pack)
{
	double source_mv = 0, ohm = 0;

	for (unsigned i = 0; i < pack->cell_count; i++) {
		bool pinned = !isnan(pack->pinned_mv[i]);

		pack->cell_mv[i] = pinned ? pack->pinned_mv[i] : cell_open_circuit_mv(&pack->cells[i]);
		source_mv += pack->cell_mv[i];
		ohm += pinned ? 0 : pack->cells[i].ohm;
	}
	pack->source = (struct source){ source_mv, ohm };
	terminals_pass_time(&pack->terminals, source_mv, 0);

	double fet_ma = terminals_fet_ma(&pack->terminals, pack->source);
	pack->current_ma = fet_ma + terminals_precharge_ma(&pack->terminals, pack->source);
	pack->diode = fet_ma == 0 ? 0 : PATHS_ALL & ~pack->terminals.closed;

	pack->pack_mv = pack->max_mv = 0;
	pack->min_mv = INFINITY;

	for (unsigned i = 0; i < pack->cell_count; i++) {
		if (isnan(pack->pinned_mv[i]))
			pack->cell_mv[i] = fmax(0, pack->cell_mv[i] + pack->current_ma * pack->cells[i].ohm);
		pack->pack_mv += pack->cell_mv[i];

		double sensed_mv = pack_sensed_mv(pack, i);
		pack->min_mv = sensed_mv < pack->min_mv ? sensed_mv : pack->min_mv;
		pack->max_mv = sensed_mv > pack->max_mv ? sensed_mv : pack->max_mv;
		pack->cell_unreadable[i] = sensed_mv > MEASURABLE_MV;
		pack->any_unreadable |= pack->cell_unreadable[i];
	}
}

static double free_temp_c(const struct pack *pack, unsigned index)
{
	if (pack->temp_roles[index] != ROLE_CELL)
		return pack->ambient_c;
	return pack->cells[(2 * index + 1) * pack->cell_count / (2 * pack->temp_count)].celsius;
}

static void solve_temps(struct pack *pack)
{
	pack->min_c = INFINITY;
	pack->max_c = pack->fet_c = -INFINITY;

	for (unsigned i = 0; i < pack->temp_count; i++) {
		double celsius = isnan(pack->pinned_c[i]) ? free_temp_c(pack, i) : pack->pinned_c[i];

		pack->temp_c[i] = celsius;
		if (pack->temp_roles[i] == ROLE_AMBIENT)
			continue;
		if (pack->temp_roles[i] == ROLE_FET) {
			pack->fet_c = fmax(pack->fet_c, celsius);
		} else {
			pack->min_c = fmin(pack->min_c, celsius);
			pack->max_c = fmax(pack->max_c, celsius);
		}
		pack->temp_unreadable[i] = pack->thermistor_wires[i] != WIRE_OK ||
		                           celsius < MEASURABLE_MIN_C || celsius > MEASURABLE_MAX_C;
		pack->any_unreadable |= pack->temp_unreadable[i];
	}
}

void pack_solve(struct pack *pack)
{
	pack->any_unreadable = false;
	solve_cells(pack);
	solve_temps(pack);
}

void pack_pass_time(struct pack *pack, double seconds)
{
	double duty = pack->on_chain ? 1 : BLEED_DUTY;

	terminals_pass_time(&pack->terminals, pack->source.mv, seconds);
	for (unsigned i = 0; i < pack->cell_count; i++) {
		double bleed_ma =
			cell_set_has(&pack->bleeding, i) ? duty * pack->cell_mv[i] / pack->bleed_ohm : 0;

		pack->bled_mah[i] += bleed_ma * seconds / 3600;
		cell_pass_current(&pack->cells[i], pack->current_ma - bleed_ma, pack->ambient_c, seconds);
	}
}

/* The least, over the cells, of the charge between each one and a state of charge. */
static double least_mah(const struct pack *pack, double sign, double soc)
{
	double least = INFINITY;

	for (unsigned i = 0; i < pack->cell_count; i++) {
		double mah = sign * (pack->cells[i].soc - soc) * pack->cells[i].capacity_mah;

		least = mah < least ? mah : least;
	}
	return fmax(0, least);
}

double pack_remaining_mah(const struct pack *pack)
{
	return least_mah(pack, 1, 0);
}

double pack_full_mah(const struct pack *pack)
{
	return pack_remaining_mah(pack) + least_mah(pack, -1, 1);
}

double pack_percent(const struct pack *pack)
{
	double full_mah = pack_full_mah(pack);

	return full_mah > 0 ? 100 * pack_remaining_mah(pack) / full_mah : 0;
}

double pack_imbalance(const struct pack *pack)
{
	double least = INFINITY, most = -INFINITY;

	for (unsigned i = 0; i < pack->cell_count; i++) {
		double room = (1 - pack->cells[i].soc) * pack->cells[i].capacity_mah;

		least = fmin(least, room);
		most = fmax(most, room);
	}
	return (most - least) / pack->cells[0].capacity_mah;
}

/* With the wire at a cell's positive end lost, that input sinks, and the cell above reads for both. */
double pack_sensed_mv(const struct pack *pack, unsigned index)
{
	if (pack->on_chain)
		return pack->cell_mv[index]; /* its emulator has the wires */
	if (pack->sense_wires[index] != WIRE_OK)
		return FLOATING_INPUT_MV;
	if (index > 0 && pack->sense_wires[index - 1] != WIRE_OK)
		return pack->cell_mv[index] + pack->cell_mv[index - 1] - FLOATING_INPUT_MV;
	return pack->cell_mv[index];
}

double pack_thermistor_ohm(const struct pack *pack, unsigned index)
{
	if (pack->thermistor_wires[index] != WIRE_OK)
		return pack->thermistor_wires[index] == WIRE_OPEN ? INFINITY : 0;
	return pack->ntc_beta > 0 ? thermistor_beta_ohm(pack->temp_c[index], pack->ntc_ohm, pack->ntc_beta)
	                          : thermistor_103at_ohm(pack->temp_c[index]);
}
