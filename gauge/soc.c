#include "gauge/soc.h"

#include "lib/base/numbers.h"

#define NEARLY_FULL_PERMILLE 960

/* For a cell's hysteresis and relaxation, or its resistance; and for the curve being only typical. */
#define RESTED_SLACK_MV 30
#define LOADED_SLACK_MV 200
#define SLACK_PERMILLE 50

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

/* The pack may have been charged or drained while bmsd was away, so the stored value must suit the voltage.
 */
static void begin(struct soc *soc, const struct core *core)
{
	enum chemistry chemistry = core->settings.chemistry;
	int32_t mean_mv = (int32_t)divide_nearest(core->readings.stack_mv, core->readings.cell_count);
	int32_t slack_mv = core->readings.flow == FLOW_NONE ? RESTED_SLACK_MV : LOADED_SLACK_MV;

	soc->source = SOC_COUNTED;
	soc->full_mah = soc->stored.full_mah ? soc->stored.full_mah : core->settings.capacity_mah;
	soc->remaining_nc = min_i64(soc->stored.remaining_nc, soc->full_mah * NC_PER_MAH);
	if (!soc->stored.full_mah ||
	    soc_permille(soc) < chemistry_guess_permille(chemistry, mean_mv - slack_mv) - SLACK_PERMILLE ||
	    soc_permille(soc) > chemistry_guess_permille(chemistry, mean_mv + slack_mv) + SLACK_PERMILLE)
		set_permille(soc, SOC_COUNTED, soc->full_mah, chemistry_guess_permille(chemistry, mean_mv));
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
		begin(soc, core);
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

struct stored_charge soc_to_store(const struct soc *soc)
{
	return soc->source == SOC_UNKNOWN ? soc->stored
	                                  : (struct stored_charge){ soc->full_mah, soc->remaining_nc };
}

void soc_recall(struct soc *soc, struct stored_charge stored)
{
	if (!stored.full_mah || soc->source == SOC_GAUGE)
		return;
	soc->stored =
		(struct stored_charge){ stored.full_mah, max_i64(0, stored.remaining_nc + soc->counted_nc) };
	soc->source = SOC_UNKNOWN;
}
