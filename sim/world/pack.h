/* The cells in series, their sensors and their bleed resistors. */
#pragma once

#include "lib/config/config.h"
#include "lib/core/cell-set.h"
#include "sim/world/cell.h"
#include "sim/world/terminals.h"

enum wire {
	WIRE_OK,
	WIRE_OPEN,
	WIRE_SHORT
};

struct pack {
	unsigned cell_count, temp_count;
	struct cell cells[CELLS_MAX];
	uint8_t temp_roles[TEMPS_MAX];
	double bleed_ohm;
	bool on_chain;
	double ntc_ohm, ntc_beta; /* with no beta, the thermistors are 103ATs */
	struct terminals terminals;

	/* What is done to it. NAN leaves a value to physics. */
	double pinned_mv[CELLS_MAX];
	double pinned_c[TEMPS_MAX];
	enum wire sense_wires[CELLS_MAX], thermistor_wires[TEMPS_MAX];
	double ambient_c;
	struct cell_set bleeding;

	/* What comes of it, as of the last pack_solve() */
	double current_ma;
	unsigned diode; /* the path whose body diode carries that current, if any */
	double cell_mv[CELLS_MAX], temp_c[TEMPS_MAX];
	struct source source;
	double pack_mv, min_c, max_c, fet_c;
	double bled_mah[CELLS_MAX];
	double min_mv, max_mv; /* as sensed: no chip can tell a lost top wire from a dead cell */
	bool cell_unreadable[CELLS_MAX], temp_unreadable[TEMPS_MAX];
	bool any_unreadable;
};

/* At rest, at 60 % and 25 degrees. */
void pack_init(struct pack *pack, const struct config *config);
void pack_solve(struct pack *pack);
void pack_pass_time(struct pack *pack, double seconds);

/* What can be taken out before the emptiest cell is empty, and that plus what the fullest can take in. */
double pack_remaining_mah(const struct pack *pack);
double pack_full_mah(const struct pack *pack);
double pack_percent(const struct pack *pack);

/* How much more the emptiest cell needs to be full than the fullest does, as a share of its capacity. */
double pack_imbalance(const struct pack *pack);

/* What reaches the monitor chip's input, sense wires and all. */
double pack_sensed_mv(const struct pack *pack, unsigned index);
double pack_thermistor_ohm(const struct pack *pack, unsigned index);
