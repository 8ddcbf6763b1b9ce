#include "lib/core/evidence.h"

static struct evidence from_level(enum fault fault, const struct level *level,
                                  const struct readings *readings, uint64_t now_us)
{
	const struct fault_def *def = &fault_defs[fault];
	const struct survey *survey = &readings->surveys[def->quantity];
	struct worst worst = readings_worst(readings, fault);
	struct evidence evidence = {
		/* A mean that is past the limit speaks for its whole window. */
		.since_us =
			def->quantity == QUANTITY_CURRENT_MA ? readings_current_since_us(readings) : now_us,
		.delay_us = (uint64_t)level->delay_ms * US_PER_MS,
		.cause = { .channel = worst.channel, .value = worst.value },
	};

	if (!evidence.cause.channel)
		return evidence;

	/* One live sensor is enough to trip, but it takes all of them to say that all is well. */
	evidence.warns = fault_excess(def, worst.value, level->warn) >= 0;
	if (fault_excess(def, worst.value, level->trip) >= 0)
		evidence.verdict = VERDICT_BEYOND;
	else if (!survey->all_live)
		evidence.verdict = VERDICT_UNKNOWN;
	else if (def->release == RELEASE_BY_ITSELF && fault_excess(def, worst.value, level->release) > 0)
		evidence.verdict = VERDICT_BETWEEN;
	else
		evidence.verdict = VERDICT_SAFE;
	return evidence;
}

static struct evidence from_age(const struct survey *survey, enum afe_state afe, uint64_t now_us)
{
	/* While the front end is silent or unarmed, missing readings are its fault and not the sensor's. */
	bool sensor_to_blame = afe == AFE_ARMED || survey->oldest_impossible;
	struct evidence evidence = { .since_us = now_us, .cause.channel = survey->oldest };

	if (survey->all_live)
		evidence.verdict = VERDICT_SAFE;
	else if (now_us >= survey->stale_us && sensor_to_blame)
		evidence.verdict = VERDICT_BEYOND;
	return evidence;
}

static bool is_overdue(const struct readings *readings, enum quantity quantity, uint64_t now_us)
{
	const struct survey *survey = &readings->surveys[quantity];
	const struct sample_timing *timing = &readings->timing;
	uint64_t grace_us = quantity == QUANTITY_TEMP_MDEGC ? timing->temp_period_us - timing->gap_us : 0;

	return !survey->oldest_impossible && now_us >= survey->stale_us + grace_us;
}

/* Names the stale readings that from_age() does not, unless the front end gives a reason of its own. */
static struct evidence from_silence(const struct readings *readings, const struct sample *sample,
                                    uint64_t now_us)
{
	struct evidence evidence = { .since_us = now_us, .cause.report = sample->reports[FAULT_AFE_SILENT] };

	evidence.verdict = sample->afe == AFE_ARMED ? VERDICT_SAFE : VERDICT_BETWEEN;
	for (enum quantity quantity = QUANTITY_CELL_MV; quantity <= QUANTITY_CURRENT_MA; quantity++)
		if (evidence.cause.report.what && is_overdue(readings, quantity, now_us))
			evidence.verdict = VERDICT_BEYOND;
	return evidence;
}

/* A front end that is not armed could not have reported the fault. */
static enum verdict without_report(const struct fault_def *def, enum afe_state afe)
{
	if (!def->blocks || afe == AFE_ARMED)
		return VERDICT_SAFE;
	return afe == AFE_SILENT ? VERDICT_UNKNOWN : VERDICT_BETWEEN;
}

void evidence_gather(enum fault fault, const struct report *report, const struct moment *now,
                     struct evidence *ret)
{
	const struct fault_def *def = &fault_defs[fault];
	const struct readings *readings = now->readings;

	if (def->trigger == TRIGGER_SILENCE) {
		*ret = from_silence(readings, now->sample, now->us);
		return;
	}

	if (fault_has_level(fault))
		*ret = from_level(fault, &now->settings->levels[fault], readings, now->us);
	else if (def->trigger == TRIGGER_STALE)
		*ret = from_age(&readings->surveys[def->quantity], now->sample->afe, now->us);
	else
		*ret = (struct evidence){ .verdict = without_report(def, now->sample->afe) };

	if (report->what) {
		bool patient = def->trigger == TRIGGER_LASTING_REPORT;

		ret->verdict = VERDICT_BEYOND;
		ret->since_us = now->us;
		ret->delay_us = patient ? (uint64_t)now->settings->stale_ms * US_PER_MS : 0;
		ret->cause.report = *report;
		if (!readings->surveys[def->quantity].all_live)
			ret->cause.channel = 0; /* the device may have seen one that we cannot */
	}
}
