#include "sim/world/busbar.h"

#include <math.h>

#define CABLE_OHM 0.004
#define HIGHEST_MV 2e6
#define HALVINGS 40

static double total_ma(struct world *const *worlds, unsigned count, double mv)
{
	double total = 0;

	for (unsigned i = 0; i < count; i++)
		total += terminals_joined_ma(worlds[i]->pack.terminals.closed, worlds[i]->pack.source,
		                             (struct source){ mv, CABLE_OHM });
	return total;
}

/* The lowest at which the packs take at least that current. */
static double voltage_for(struct world *const *worlds, unsigned count, double ma)
{
	double low = 0, high = HIGHEST_MV;

	for (int i = 0; i < HALVINGS; i++)
		*(total_ma(worlds, count, (low + high) / 2) < ma ? &low : &high) = (low + high) / 2;
	return high;
}

void busbar_solve(struct world *const *worlds, unsigned count)
{
	double push_ma = 0, charger_mv = NAN;

	for (unsigned i = 0; i < count; i++) {
		push_ma += worlds[i]->pack.terminals.push_ma;
		charger_mv = fmin(charger_mv, worlds[i]->pack.terminals.charger_mv);
	}

	/* The first pack's inverter hears the rack. */
	const struct bounds *bounds = &worlds[0]->pack.terminals.bounds;
	push_ma = fmax(-bounds->discharge_ma, fmin(push_ma, bounds->charge_ma));
	if (isfinite(bounds->highest_mv))
		charger_mv = fmin(charger_mv, bounds->highest_mv);

	double mv = voltage_for(worlds, count, push_ma), resting_mv = voltage_for(worlds, count, 0);
	if (push_ma > 0 && mv > charger_mv)
		mv = fmax(charger_mv, resting_mv);
	if (mv == HIGHEST_MV)
		mv = resting_mv;

	/* A bus that no pack holds is left to each world's own capacitors. */
	for (unsigned i = 0; i < count; i++) {
		worlds[i]->pack.terminals.bus = (struct source){ mv < 1 ? 0 : mv, CABLE_OHM };
		world_refresh(worlds[i]);
	}
}
