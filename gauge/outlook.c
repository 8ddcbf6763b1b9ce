#include "gauge/outlook.h"

#include "lib/core/taper.h"

#define SLICE 0.01
#define HALVINGS 8
#define LEAST_DROP_V_PER_RATE 0.02
#define MOST_DROP_V_PER_RATE 1.0

struct pack_charge outlook_charge(const struct estimator *median, const struct spread *spread)
{
	double capacity = 1 / (1 + estimator_belief(median, UNKNOWN_SHRINKAGE).value);
	struct pack_charge pack = { .left = INFINITY, .room = INFINITY, .least_capacity = INFINITY };

	for (unsigned i = 0; i < spread->cell_count; i++) {
		struct belief lead = spread_believe(spread, i, DIFFERENCE_LEAD);
		double own = capacity / (1 + spread_believe(spread, i, DIFFERENCE_SHRINKAGE).value);
		double soc = clamp(estimator_soc(median) + lead.value, 0, 1);

		if (soc * own < pack.left) {
			pack.left = soc * own;
			pack.emptiest_soc = soc;
			pack.bound = hypot(estimator_bound(median), 2 * lead.doubt);
		}
		pack.room = fmin(pack.room, (1 - soc) * own);
		pack.least_capacity = fmin(pack.least_capacity, own);
	}
	pack.room = fmax(pack.room, SLICE - pack.left); /* one cell may be full while another is empty */
	pack.bound *= fmax(1, pack.least_capacity / (pack.left + pack.room));
	return pack;
}

double outlook_before_cut_off(const struct estimator *median, struct pack_charge charge, double headroom_v)
{
	const struct circuit *circuit = &median->model->circuit;
	double lowest_v = circuit_rest_v(circuit, charge.emptiest_soc) - fmax(0, headroom_v);

	if (lowest_v < circuit_rest_v(circuit, 0))
		return 1;
	return fmax(0, charge.emptiest_soc - circuit_soc_at(circuit, lowest_v)) * charge.least_capacity /
	       (charge.left + charge.room);
}

double outlook_mean_v(const struct estimator *median, double depth)
{
	const unsigned slices = 20;
	double sum_v = 0;

	for (unsigned i = 0; i < slices; i++)
		sum_v += circuit_rest_v(&median->model->circuit,
		                        estimator_soc(median) - depth * (i + 0.5) / slices);
	return sum_v / slices;
}

/* The most that the charger's voltage and bmsd's own taper let into a cell. */
static double taken_rate(const struct core_settings *settings, double rate, double rest_v,
                         double drop_v_per_rate)
{
	const struct path_rating *rating = &settings->ratings[PATH_CHARGE];
	double low = 0, high = fmin(rate, (rating->cell_mv / 1000.0 - rest_v) / drop_v_per_rate);

	for (unsigned i = 0; i < HALVINGS; i++) {
		double middle = (low + high) / 2;
		int32_t headroom_mv = taper_end(FAULT_CELL_OVERVOLTAGE, settings) -
		                      (int32_t)(1000 * (rest_v + middle * drop_v_per_rate));
		double share =
			(double)taper_share(FAULT_CELL_OVERVOLTAGE, settings, headroom_mv) / SHARE_WHOLE;

		*(middle * settings->capacity_mah <= share * rating->limit_ma ? &low : &high) = middle;
	}
	return high;
}

double outlook_hours_to_full(const struct estimator *median, struct pack_charge charge,
                             const struct core_settings *settings, double rate, double volts)
{
	const struct circuit *circuit = &median->model->circuit;
	double capacity = 1 / (1 + estimator_belief(median, UNKNOWN_SHRINKAGE).value);
	double charged_v = 2 * median->last.model.hysteresis_v;
	double drop_v_per_rate = clamp((volts - circuit_rest_v(circuit, estimator_soc(median))) / rate,
	                               LEAST_DROP_V_PER_RATE, MOST_DROP_V_PER_RATE);
	double tail_rate = fmin(rate / 2, settings->charging.tail_permille / 1000.0);
	double soc = 1 - charge.room / capacity, hours = 0;

	while (soc < 1) {
		double slice = fmin(SLICE, 1 - soc);
		double taken =
			taken_rate(settings, rate, circuit_rest_v(circuit, soc + slice / 2) + charged_v,
		                   drop_v_per_rate);

		if (taken <= tail_rate)
			break;
		hours += slice * capacity / taken;
		soc += SLICE;
	}
	return hours;
}
