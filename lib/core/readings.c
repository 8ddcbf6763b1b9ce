#include "lib/core/readings.h"

#include "lib/base/numbers.h"

/* Less than this share of the capacity an hour is rest. */
#define REST_HOURS 200

void readings_init(struct readings *readings, const struct core_settings *settings,
                   const struct front_end *front_end, uint64_t now_us)
{
	const struct reading unheard = { .quality = QUALITY_MISSING, .valid_us = now_us };

	*readings = (struct readings){
		.current_ma = unheard,
		.cell_count = (unsigned)settings->cell_count,
		.temp_count = (unsigned)settings->temp_count,
		.flowed_us = now_us,
		.timing = front_end->timing,
		.current_error_ma = front_end->current_error_ma,
		.stale_after_us = stale_after_us(&front_end->timing, settings->stale_ms),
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

static bool is_live(const struct readings *readings, const struct reading *reading, uint64_t now_us)
{
	return reading->quality == QUALITY_VALID && now_us - reading->valid_us <= readings->timing.gap_us;
}

static void survey_age(struct survey *survey, const struct readings *readings, const struct reading *reading,
                       unsigned channel, uint64_t now_us)
{
	survey->all_live &= is_live(readings, reading, now_us);
	if (reading->valid_us + readings->stale_after_us < survey->stale_us) {
		survey->stale_us = reading->valid_us + readings->stale_after_us;
		survey->oldest = channel;
		survey->oldest_impossible = reading->quality == QUALITY_IMPOSSIBLE;
	}
}

static void survey_add(struct survey *survey, const struct readings *readings, const struct reading *reading,
                       unsigned channel, uint64_t now_us)
{
	survey_age(survey, readings, reading, channel, now_us);
	if (!is_live(readings, reading, now_us))
		return;
	if (!survey->lowest || reading->value < survey->lowest_value) {
		survey->lowest = channel;
		survey->lowest_value = reading->value;
	}
	if (!survey->highest || reading->value > survey->highest_value) {
		survey->highest = channel;
		survey->highest_value = reading->value;
	}
}

static void update_temps(struct readings *readings, const uint8_t *roles, const struct sample *sample,
                         uint64_t now_us)
{
	struct survey *temps = &readings->surveys[QUANTITY_TEMP_MDEGC];

	for (unsigned i = 0; i < readings->temp_count; i++) {
		struct reading *reading = &readings->temp_mdegc[i];

		absorb(reading, sample->temp_mdegc[i], now_us);
		if (roles[i] == ROLE_CELL)
			survey_add(temps, readings, reading, i + 1, now_us);
		if (roles[i] != ROLE_FET)
			continue;
		survey_add(&readings->surveys[QUANTITY_FET_MDEGC], readings, reading, i + 1, now_us);
		survey_age(temps, readings, reading, i + 1, now_us); /* one fault names any lost sensor */
	}
}

static void update_current(struct readings *readings, int32_t capacity_mah, const struct sample *sample,
                           uint64_t now_us)
{
	int64_t rest_ma = max_i64(capacity_mah / REST_HOURS, readings->current_error_ma);
	struct reading *current = &readings->current_ma;

	absorb(current, sample->current_ma, now_us);
	survey_add(&readings->surveys[QUANTITY_CURRENT_MA], readings, current, 1, now_us);
	readings->flow = current->value > rest_ma    ? FLOW_CHARGING
	                 : current->value < -rest_ma ? FLOW_DISCHARGING
	                                             : FLOW_NONE;
	if (readings->flow != FLOW_NONE)
		readings->flowed_us = now_us;
}

void readings_update(struct readings *readings, const struct core_settings *settings,
                     const struct sample *sample, uint64_t now_us)
{
	for (enum quantity quantity = QUANTITY_CELL_MV; quantity < QUANTITY_COUNT; quantity++)
		readings->surveys[quantity] = (struct survey){ .all_live = true, .stale_us = NEVER };

	readings->stack_mv = 0;
	for (unsigned i = 0; i < readings->cell_count; i++) {
		absorb(&readings->cell_mv[i], sample->cell_mv[i], now_us);
		survey_add(&readings->surveys[QUANTITY_CELL_MV], readings, &readings->cell_mv[i], i + 1,
		           now_us);
		readings->stack_mv += readings->cell_mv[i].value;
	}
	update_temps(readings, settings->temp_roles, sample, now_us);
	update_current(readings, settings->capacity_mah, sample, now_us);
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

bool readings_current_is_since(const struct readings *readings, uint64_t since_us)
{
	return readings_current_since_us(readings) >= since_us + readings->timing.gap_us;
}
