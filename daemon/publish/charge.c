#include "daemon/publish/charge.h"

#include "lib/status/units.h"

static void compose_cells(const struct snapshot *snapshot, bool known, struct status *status)
{
	const struct stored_charge *learned = &snapshot->soc.stored;
	unsigned count = snapshot->core.readings.cell_count;

	status->cells_soc_permille.count = status->resistances_uohm.count = count;
	status->self_discharge_permille.count = count;
	for (unsigned i = 0; i < count; i++) {
		const struct stored_belief *cell = learned->cells[i].beliefs;
		int64_t soc_ppm = learned->values_ppm[UNKNOWN_SOC] + cell[DIFFERENCE_LEAD].value_ppm;

		status->cells_soc_permille.values[i] =
			known_if(known, clamp_i64(divide_nearest(soc_ppm, 1000), 0, 1000));
		status->resistances_uohm.values[i] =
			known_if(learned->resistances.steps, learned->resistances.uohm[i]);
		status->self_discharge_permille.values[i] =
			known_if(leak_is_known(cell[DIFFERENCE_LEAK]),
		                 divide_nearest(cell[DIFFERENCE_LEAK].value_ppm, 1000));
	}
}

void compose_charge(const struct snapshot *snapshot, struct status *status)
{
	const struct core_settings *settings = &snapshot->core.settings;
	const struct gauge_values *gauge = &snapshot->gauge;
	const struct soc_report *soc = &snapshot->soc;
	bool known = soc->source != SOC_UNKNOWN, by_gauge = soc->source == SOC_GAUGE;
	int32_t health_percent = by_gauge ? gauge->health_percent : soc->health_percent;
	int32_t to_empty_min = by_gauge ? gauge->to_empty_min : soc->to_empty_min;
	int32_t to_full_min = by_gauge ? gauge->to_full_min : soc->to_full_min;

	status->soc_source = (int32_t)soc->source;
	status->soc_permille = known_if(known, soc->permille);
	status->soc_bound_permille = known_if(known, soc->bound_permille);
	status->estimate_permille = known_if(soc->estimated, soc->estimate_permille);
	status->remaining_mah = known_if(known, soc->remaining_mah);
	status->remaining_mwh = known_if(
		soc->estimated,
		divide_nearest((int64_t)soc->remaining_mah * soc->mean_cell_mv * settings->cell_count, 1000));
	status->full_mah = known_if(known, soc->full_mah);
	status->counted_mah = known_if(true, divide_nearest(snapshot->afe.charge_nc, NC_PER_MAH));

	status->health_percent = known_if(known && health_percent >= 0, health_percent);
	status->cycles = by_gauge ? gauge->cycles
	                          : known_if(snapshot->recalled, snapshot->lifetime.discharged_uah / 1000 /
	                                                                 settings->capacity_mah);
	status->to_empty_min = known_if(known && to_empty_min != GAUGE_NO_TIME, to_empty_min);
	status->to_full_min = known_if(known && to_full_min != GAUGE_NO_TIME, to_full_min);
	status->gauge_flags = known_if(gauge->known, gauge->flags);
	status->gauge_error_percent = known_if(gauge->known, gauge->max_error_percent);
	compose_cells(snapshot, soc->estimated, status);
}

PRINTF_LIKE(4, 5)
static void warn(struct status_faults *warnings, enum fault fault, unsigned cell, const char *format, ...)
{
	struct status_fault *item = status_add_fault(warnings, fault);
	va_list arguments;

	item->channel = (int32_t)cell;
	va_start(arguments, format);
	text_append_va(item->message, sizeof(item->message), format, arguments);
	va_end(arguments);
	text_append(item->message, sizeof(item->message), ". %s", fault_defs[fault].advice);
}

void compose_charge_warnings(const struct snapshot *snapshot, struct status_faults *warnings)
{
	const struct soc_report *soc = &snapshot->soc;
	struct ailment resistive = soc->ailments.resistive, small = soc->ailments.small,
		       leaking = soc->ailments.leaking;

	if (soc->gauge_disagrees)
		warn(warnings, FAULT_GAUGE_DISAGREES, 0,
		     "the gauge says %d %%, and the estimator %s, give or take %s",
		     snapshot->gauge.soc_percent, in_percent(soc->estimate_permille).text,
		     in_percent(soc->estimate_bound_permille).text);
	if (small.cell)
		warn(warnings, FAULT_CELL_WEAK, small.cell, "cell %u holds %s of what the others do",
		     small.cell, in_percent(small.permille).text);
	else if (resistive.cell)
		warn(warnings, FAULT_CELL_WEAK, resistive.cell, "cell %u has %s times the others' resistance",
		     resistive.cell, fixed_rounded(resistive.permille, 3, 1).text);
	if (leaking.cell)
		warn(warnings, FAULT_CELL_LEAKING, leaking.cell,
		     "cell %u loses %s a month more than the others", leaking.cell,
		     in_percent(leaking.permille).text);
	if (snapshot->model_error.text[0])
		warn(warnings, FAULT_MODEL_UNUSABLE, 0, "the cell model cannot be used: %s",
		     snapshot->model_error.text);
}
