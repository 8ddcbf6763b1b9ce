#include "gauge/soc.h"

#include "lib/base/numbers.h"

#define NEARLY_FULL_PERMILLE 960

static void set_permille(struct soc *soc, enum soc_source source, int32_t full_mah, int32_t permille)
{
	soc->source = source;
	soc->full_mah = full_mah;
	soc->remaining_nc = full_mah * (NC_PER_MAH / 1000) * permille;
}

/* An owner may keep the voltage low, for the cells' sake. Such a charge ends well short of full. */
static bool charges_to_full(const struct core_settings *settings)
{
	return chemistry_guess_permille(settings->chemistry, settings->ratings[PATH_CHARGE].cell_mv) >=
	       NEARLY_FULL_PERMILLE;
}

void soc_step(struct soc *soc, const struct core *core, const struct gauge_values *gauge, int64_t counted_nc)
{
	const struct readings *readings = &core->readings;
	int64_t passed_nc = counted_nc - soc->counted_nc;

	soc->counted_nc = counted_nc;
	if (gauge->known) {
		set_permille(soc, SOC_GAUGE, gauge->full_mah, gauge->soc_percent * 10);
	} else if (soc->source != SOC_UNKNOWN && core->charging.full && !soc->full &&
	           charges_to_full(&core->settings)) {
		set_permille(soc, SOC_COUNTED, soc->full_mah, 1000);
	} else if (soc->source != SOC_UNKNOWN) {
		soc->source = SOC_COUNTED;
		soc->remaining_nc = clamp_i64(soc->remaining_nc + passed_nc, 0, soc->full_mah * NC_PER_MAH);
	} else if (readings->cell_count > 0 && readings_all_live(readings)) {
		/* No path has closed before this moment, so the cells carry no current. */
		int32_t mean_mv = (int32_t)divide_nearest(readings->stack_mv, readings->cell_count);

		set_permille(soc, SOC_COUNTED, core->settings.capacity_mah,
		             chemistry_guess_permille(core->settings.chemistry, mean_mv));
	}
	soc->full = core->charging.full;
}

int32_t soc_permille(const struct soc *soc)
{
	return (int32_t)divide_nearest(soc->remaining_nc, soc->full_mah * (NC_PER_MAH / 1000));
}

int32_t soc_remaining_mah(const struct soc *soc)
{
	return (int32_t)divide_nearest(soc->remaining_nc, NC_PER_MAH);
}
