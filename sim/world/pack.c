#include "sim/world/pack.h"

#include <math.h>

#define DIODE_MV 700.0
#define FLOATING_INPUT_MV 80.0
#define MEASURABLE_MV 5000.0
#define MEASURABLE_MIN_C (-56.0)
#define MEASURABLE_MAX_C 155.0

void pack_init(struct pack *pack, const struct config *config)
{
	*pack = (struct pack){
		.cell_count = (unsigned)config->core.cell_count,
		.temp_count = (unsigned)config->core.temp_count,
		.charger_mv = NAN,
		.ambient_c = 25,
	};
	for (unsigned i = 0; i < pack->cell_count; i++) {
		pack->cells[i] =
			cell_new((enum chemistry)config->pack.chemistry, config->pack.capacity_mah, i);
		pack->pinned_mv[i] = NAN;
	}
	for (unsigned i = 0; i < pack->temp_count; i++)
		pack->pinned_c[i] = NAN;
	pack_solve(pack);
}

/* An open FET stops its own direction only. The other passes through its body diode. */
static double solve_current(const struct pack *pack, double source_mv, double ohm)
{
	if (pack->push_ma < 0)
		return pack->closed & PATHS_DISCHARGE ? pack->push_ma : 0;
	if (!(pack->closed & PATHS_CHARGE))
		return 0;
	if (isnan(pack->charger_mv))
		return pack->push_ma;

	double headroom_mv = pack->charger_mv - source_mv - (pack->closed & PATHS_DISCHARGE ? 0 : DIODE_MV);
	return headroom_mv <= 0 ? 0 : headroom_mv >= pack->push_ma * ohm ? pack->push_ma : headroom_mv / ohm;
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
	pack->current_ma = solve_current(pack, source_mv, ohm);
	pack->diode = pack->current_ma == 0 ? 0 : PATHS_ALL & ~pack->closed;

	pack->pack_mv = pack->max_mv = 0;
	pack->min_mv = INFINITY;

	for (unsigned i = 0; i < pack->cell_count; i++) {
		if (isnan(pack->pinned_mv[i]))
			pack->cell_mv[i] = fmax(0, pack->cell_mv[i] + pack->current_ma * pack->cells[i].ohm);
		pack->pack_mv += pack->cell_mv[i];

		double sensed_mv = pack_sensed_mv(pack, i);
		pack->min_mv = fmin(pack->min_mv, sensed_mv);
		pack->max_mv = fmax(pack->max_mv, sensed_mv);
		pack->cell_unreadable[i] = sensed_mv > MEASURABLE_MV;
		pack->any_unreadable |= pack->cell_unreadable[i];
	}
}

static void solve_temps(struct pack *pack)
{
	pack->min_c = INFINITY;
	pack->max_c = -INFINITY;

	for (unsigned i = 0; i < pack->temp_count; i++) {
		const struct cell *touched =
			&pack->cells[(2 * i + 1) * pack->cell_count / (2 * pack->temp_count)];
		double celsius = isnan(pack->pinned_c[i]) ? touched->celsius : pack->pinned_c[i];

		pack->temp_c[i] = celsius;
		pack->min_c = fmin(pack->min_c, celsius);
		pack->max_c = fmax(pack->max_c, celsius);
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
	for (unsigned i = 0; i < pack->cell_count; i++)
		cell_pass_current(&pack->cells[i], pack->current_ma, pack->ambient_c, seconds);
}

/* The least, over the cells, of the charge between each one and a state of charge. */
static double least_mah(const struct pack *pack, double sign, double soc)
{
	double least = INFINITY;

	for (unsigned i = 0; i < pack->cell_count; i++)
		least = fmin(least, sign * (pack->cells[i].soc - soc) * pack->cells[i].capacity_mah);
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

/* With the wire at a cell's positive end lost, that input sinks, and the cell above reads for both. */
double pack_sensed_mv(const struct pack *pack, unsigned index)
{
	if (pack->sense_wires[index] != WIRE_OK)
		return FLOATING_INPUT_MV;
	if (index > 0 && pack->sense_wires[index - 1] != WIRE_OK)
		return pack->cell_mv[index] + pack->cell_mv[index - 1] - FLOATING_INPUT_MV;
	return pack->cell_mv[index];
}
