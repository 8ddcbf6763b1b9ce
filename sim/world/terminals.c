#include "sim/world/terminals.h"

#include <math.h>

#define DIODE_MV 700.0
#define WIRING_OHM 0.02

/* The board's own, across its terminals. */
#define BOARD_FARADS 1e-6
#define BOARD_OHM 100e3

/* Like an inverter, the load stops on a low supply, and takes a while to start unless the FET is on. */
#define LOCK_OUT_SHARE 0.6
#define LOAD_START_S 2.0

/* How far a charger that has no voltage limit lifts open terminals. */
#define CHARGER_LEAD_MV 5000.0

/* A current is taken to hold for about this long. */
#define STEP_S 0.2

struct bounds bounds_none(void)
{
	return (struct bounds){ INFINITY, INFINITY, INFINITY, -INFINITY };
}

static double lesser(double a, double b)
{
	return b < a ? b : a; /* a, if b is NAN */
}

static double greater(double a, double b)
{
	return b > a ? b : a;
}

static double charger_ma(const struct terminals *terminals)
{
	return greater(0, lesser(terminals->push_ma, terminals->bounds.charge_ma));
}

static double load_ma(const struct terminals *terminals)
{
	return greater(0, lesser(-terminals->push_ma, terminals->bounds.discharge_ma));
}

static double charger_limit_mv(const struct terminals *terminals)
{
	return lesser(terminals->bounds.highest_mv, terminals->charger_mv);
}

static double charger_open_mv(const struct terminals *terminals, double stack_mv)
{
	double limit_mv = charger_limit_mv(terminals);

	if (charger_ma(terminals) == 0)
		return 0;
	return lesser(isinf(limit_mv) ? stack_mv + CHARGER_LEAD_MV : limit_mv,
	              charger_ma(terminals) * terminals->load_ohm);
}

static double held_to(double most_ma, double headroom_mv, double ohm)
{
	return headroom_mv <= 0 ? 0 : headroom_mv >= most_ma * ohm ? most_ma : headroom_mv / ohm;
}

double terminals_joined_ma(unsigned closed, struct source source, struct source bus)
{
	double drop_mv = closed == PATHS_ALL ? 0 : DIODE_MV, ohm = source.ohm + bus.ohm;

	return (closed & PATHS_CHARGE ? greater(0, bus.mv - source.mv - drop_mv) / ohm : 0) -
	       (closed & PATHS_DISCHARGE ? greater(0, source.mv - bus.mv - drop_mv) / ohm : 0);
}

/* An open FET stops its own direction only. The other passes through its body diode. */
double terminals_fet_ma(const struct terminals *terminals, struct source source)
{
	bool discharging = terminals->closed & PATHS_DISCHARGE;
	double ma = 0;

	if (terminals->bus.mv > 0)
		return terminals_joined_ma(terminals->closed, source, terminals->bus);
	if (terminals->closed & PATHS_CHARGE)
		ma = held_to(charger_ma(terminals),
		             charger_limit_mv(terminals) - source.mv - (discharging ? 0 : DIODE_MV),
		             source.ohm);
	if (!discharging)
		return ma;
	return ma - held_to(load_ma(terminals), source.mv - terminals->bounds.lowest_mv, source.ohm) -
	       source.mv / (terminals->load_ohm + source.ohm + WIRING_OHM) - terminals->inrush_ma;
}

double terminals_precharge_ma(const struct terminals *terminals, struct source source)
{
	if (!terminals->precharging)
		return 0;

	double ma = (terminals->mv - source.mv) / terminals->precharge_ohm;
	double filling_s = terminals->precharge_ohm * (terminals->load_farads + BOARD_FARADS);
	bool steady =
		ma > 0 ? charger_ma(terminals) > 0 : load_ma(terminals) > 0 || !isinf(terminals->load_ohm);

	/* What only fills a capacitor is soon over. */
	return steady || terminals->bus.mv > 0 ? ma : ma * lesser(1, filling_s / STEP_S);
}

static void relax(struct terminals *terminals, double stack_mv, double seconds)
{
	double lock_out_mv = LOCK_OUT_SHARE * stack_mv;
	double feed_siemens = terminals->precharging ? 1 / terminals->precharge_ohm : 0;
	double siemens = feed_siemens + 1 / BOARD_OHM + 1 / terminals->load_ohm;
	double drawn_ma = terminals->up_s >= LOAD_START_S ? load_ma(terminals) : 0;
	double final_mv = (stack_mv * feed_siemens - drawn_ma) / siemens;

	terminals->mv = final_mv + (terminals->mv - final_mv) *
	                                   exp(-seconds * siemens / (terminals->load_farads + BOARD_FARADS));
	terminals->up_s = terminals->mv > lock_out_mv ? terminals->up_s + seconds : 0;
	if (drawn_ma > 0)
		terminals->mv = greater(terminals->mv, lock_out_mv);
}

void terminals_pass_time(struct terminals *terminals, double stack_mv, double seconds)
{
	if (terminals->bus.mv > 0 && terminals->closed != PATHS_ALL) {
		terminals->mv = terminals->bus.mv;
		return;
	}
	if (terminals->inrush_ma > 0) {
		terminals->mv += terminals->inrush_ma * seconds / terminals->load_farads;
		return;
	}
	if (terminals->closed != PATHS_ALL)
		relax(terminals, stack_mv, seconds);

	double open_mv = charger_open_mv(terminals, stack_mv);
	if (terminals->precharging)
		open_mv = lesser(open_mv, stack_mv + charger_ma(terminals) * terminals->precharge_ohm);
	terminals->mv = greater(terminals->mv, open_mv);

	if (terminals->closed & PATHS_CHARGE)
		terminals->mv = lesser(terminals->mv,
		                       stack_mv + (terminals->closed & PATHS_DISCHARGE ? 0 : DIODE_MV));
	if (terminals->closed & PATHS_DISCHARGE) {
		terminals->mv = greater(terminals->mv, stack_mv);
		terminals->up_s = LOAD_START_S;
	}
}

/* A square pulse, with the peak and the charge of the real one. */
double terminals_begin_inrush(struct terminals *terminals, struct source source)
{
	double ohm = source.ohm + WIRING_OHM;

	if (terminals->load_farads == 0 || terminals->bus.mv > 0 || terminals->mv >= source.mv)
		return 0;
	terminals->inrush_ma = (source.mv - terminals->mv) / ohm;
	return ohm * terminals->load_farads;
}
