#include "lib/core/readings.h"

#include "lib/base/numbers.h"

void readings_init(struct readings *readings, const struct core_settings *settings,
                   struct sample_timing timing, uint64_t now_us)
{
	const struct reading unheard = { .quality = QUALITY_MISSING, .valid_us = now_us };

	*readings = (struct readings){
		.current_ma = unheard,
		.cell_count = (unsigned)settings->cell_count,
		.temp_count = (unsigned)settings->temp_count,
		.timing = timing,
		.stale_after_us = timing.gap_us + (uint64_t)settings->stale_ms * US_PER_MS,
	};
	for (unsigned i = 0; i < readings->cell_count; i++)
		readings->cell_mv[i] = unheard;
	for (unsigned i = 0; i < readings->temp_count; i++)
		readings->temp_mdegc[i] = unheard;
}

static void absorb(struct reading *reading, struct measurement measurement, uint64_t now_us)
{
	if (measurement.quality != QUALITY_MISSING)
		reading->quality = measurement.quality;
	if (measurement.quality == QUALITY_VALID) {
		reading->value = measurement.value;
		reading->valid_us = now_us;
	}
}

static struct survey update_quantity(const struct readings *readings, struct reading *channels,
                                     const struct measurement *measurements, unsigned count, uint64_t now_us)
{
	struct survey survey = { .all_live = true, .stale_us = NEVER };

	for (unsigned channel = 1; channel <= count; channel++) {
		struct reading *reading = &channels[channel - 1];

		absorb(reading, measurements[channel - 1], now_us);
		if (reading->valid_us + readings->stale_after_us < survey.stale_us) {
			survey.stale_us = reading->valid_us + readings->stale_after_us;
			survey.oldest = channel;
			survey.oldest_impossible = reading->quality == QUALITY_IMPOSSIBLE;
		}
		if (reading->quality != QUALITY_VALID ||
		    now_us - reading->valid_us > readings->timing.gap_us) {
			survey.all_live = false;
			continue;
		}
		if (!survey.lowest || reading->value < survey.lowest_value) {
			survey.lowest = channel;
			survey.lowest_value = reading->value;
		}
		if (!survey.highest || reading->value > survey.highest_value) {
			survey.highest = channel;
			survey.highest_value = reading->value;
		}
	}
	return survey;
}

void readings_update(struct readings *readings, const struct sample *sample, uint64_t now_us)
{
	readings->surveys[QUANTITY_CELL_MV] =
		update_quantity(readings, readings->cell_mv, sample->cell_mv, readings->cell_count, now_us);
	readings->surveys[QUANTITY_TEMP_MDEGC] = update_quantity(
		readings, readings->temp_mdegc, sample->temp_mdegc, readings->temp_count, now_us);
	readings->surveys[QUANTITY_CURRENT_MA] =
		update_quantity(readings, &readings->current_ma, &sample->current_ma, 1, now_us);
}

bool readings_all_live(const struct readings *readings)
{
	return readings->surveys[QUANTITY_CELL_MV].all_live &&
	       readings->surveys[QUANTITY_TEMP_MDEGC].all_live &&
	       readings->surveys[QUANTITY_CURRENT_MA].all_live;
}

bool readings_known(const struct readings *readings, const struct reading *reading, uint64_t now_us)
{
	return reading->quality == QUALITY_VALID && now_us < reading->valid_us + readings->stale_after_us;
}

uint64_t readings_current_since_us(const struct readings *readings)
{
	uint64_t ended_us = readings->current_ma.valid_us;

	return ended_us - min_u64(ended_us, readings->timing.current_window_us);
}
