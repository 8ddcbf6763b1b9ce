#include "lib/core/contactors.h"

#include "lib/base/numbers.h"

/* However fast a client asks, the coils get this much rest. */
#define OPEN_AT_LEAST_US US_PER_S

/* Each window that nothing uses doubles the rest before the next, to spare the contacts. */
#define DOUBLINGS_MAX 4

static uint64_t operate_us(const struct moment *now)
{
	return (uint64_t)now->settings->contactors.operate_ms * US_PER_MS;
}

void contactors_watch(struct contactors *contactors, const struct moment *now, struct report *reports)
{
	static const struct {
		const char *welded, *failed;
	} words[CONTACTOR_COUNT] = {
		[CONTACTOR_NEGATIVE] = { "the negative contactor is closed although its coil is off",
		                         "the negative contactor is open although its coil is on" },
		[CONTACTOR_POSITIVE] = { "the positive contactor is closed although its coil is off",
		                         "the positive contactor is open although its coil is on" },
		[CONTACTOR_PRECHARGE] = { "the pre-charge contactor is closed although its coil is off",
		                          "the pre-charge contactor is open although its coil is on" },
	};
	const struct sample *sample = now->sample;

	for (enum contactor each = 0; each < CONTACTOR_COUNT; each++) {
		/* An earlier bmsd may have let go of it only now. */
		if ((sample->coils ^ contactors->coils) & BIT(each) || sample->closed_unconfirmed ||
		    !contactors->moved_us[each])
			contactors->moved_us[each] = now->us;
		if (now->us - contactors->moved_us[each] < operate_us(now))
			continue;
		if (sample->seen_closed & ~sample->coils & BIT(each))
			reports[FAULT_SWITCH_STUCK].what = words[each].welded;
		if (sample->seen_open & sample->coils & BIT(each))
			reports[FAULT_CONTACTOR_FAILED].what = words[each].failed;
	}
	contactors->coils = sample->coils;
}

static unsigned flowing(const struct readings *readings)
{
	int32_t current_ma = readings->current_ma.value;

	return abs(current_ma) <= readings->current_error_ma ? 0
	       : current_ma > 0                              ? PATHS_CHARGE
	                                                     : PATHS_DISCHARGE;
}

static bool window_is_over(struct contactors *contactors, const struct moment *now)
{
	const struct readings *readings = now->readings;

	if (contactors->stage != CONTACTORS_CLOSED) {
		contactors->used_us = now->us;
		return false;
	}

	/* The current that filled the load's capacitors does not count. A glitch is ridden through, as ever.
	 */
	bool settled = readings_current_since_us(readings) >= contactors->stage_us + operate_us(now);
	if (settled && flowing(readings) & contactors->window)
		return true;
	if (settled && flowing(readings)) {
		contactors->used_us = now->us;
		contactors->fruitless = 0;
	}
	return now->us - contactors->used_us >= (uint64_t)now->settings->contactors.window_s * US_PER_S;
}

static void rest(struct contactors *contactors, const struct moment *now)
{
	contactors->window = 0;
	contactors->next_us =
		now->us + ((uint64_t)now->settings->contactors.rest_s * US_PER_S << contactors->fruitless);
}

/* Returns whether the contactors should be closed. */
static bool keep_window(struct contactors *contactors, const struct moment *now,
                        const struct contactor_inputs *inputs)
{
	unsigned blocked = inputs->switching.blocked;
	bool possible = blocked != PATHS_ALL && blocked == inputs->passing;

	contactors->awaits_window = blocked && possible;
	if (!blocked) {
		contactors->window = contactors->fruitless = 0;
		contactors->next_us = 0;
		return true;
	}

	/* A load that runs on a pack too cold to charge is not dropped for that. */
	if (!contactors->next_us) {
		bool in_use = contactors->stage == CONTACTORS_CLOSED && flowing(now->readings) & ~blocked;

		rest(contactors, now);
		contactors->fruitless = 1;
		contactors->window = possible && in_use ? blocked : 0;
		contactors->used_us = now->us;
	} else if (!contactors->window && possible && now->us >= contactors->next_us) {
		contactors->window = blocked;
	}

	if (contactors->window &&
	    (!possible || contactors->window != blocked || window_is_over(contactors, now))) {
		rest(contactors, now);
		contactors->fruitless += contactors->fruitless < DOUBLINGS_MAX;
	}
	return contactors->window;
}

/* The coil is on, its time has passed, and no auxiliary contact says otherwise. */
static bool has_closed(const struct contactors *contactors, const struct moment *now, enum contactor which)
{
	return now->sample->coils & ~now->sample->seen_open & BIT(which) &&
	       now->us - contactors->stage_us >= operate_us(now);
}

static unsigned poles_in(enum contactor_stage stage)
{
	return stage >= CONTACTORS_POSITIVE   ? POLES_ALL
	       : stage >= CONTACTORS_NEGATIVE ? BIT(CONTACTOR_NEGATIVE)
	                                      : 0;
}

static enum contactor_stage next_stage(const struct contactors *contactors, const struct moment *now,
                                       const struct switching_inputs *inputs)
{
	const struct sample *sample = now->sample;
	unsigned poles = poles_in(contactors->stage);

	/* One that has dropped out must not close again on a load that has run down. */
	if (poles & ~sample->coils || (contactors->stage == CONTACTORS_CLOSED && poles & sample->seen_open))
		return CONTACTORS_OPEN;

	/* A glitch is ridden through only by what is closed already. */
	if (contactors->stage == CONTACTORS_CLOSED)
		return CONTACTORS_CLOSED;
	if (!inputs->may_close || inputs->doubted || !inputs->may_precharge)
		return CONTACTORS_OPEN;

	switch (contactors->stage) {
	case CONTACTORS_NEGATIVE:
		return has_closed(contactors, now, CONTACTOR_NEGATIVE) ? CONTACTORS_PRECHARGE
		                                                       : CONTACTORS_NEGATIVE;
	case CONTACTORS_PRECHARGE:
		return has_closed(contactors, now, CONTACTOR_PRECHARGE) && !inputs->load_is_low
		               ? CONTACTORS_POSITIVE
		               : CONTACTORS_PRECHARGE;
	case CONTACTORS_POSITIVE:
		return has_closed(contactors, now, CONTACTOR_POSITIVE) ? CONTACTORS_CLOSED
		                                                       : CONTACTORS_POSITIVE;
	default:
		return sample->seen_closed || (contactors->opened_us &&
		                               now->us - contactors->opened_us < OPEN_AT_LEAST_US)
		               ? CONTACTORS_WAITING
		               : CONTACTORS_NEGATIVE;
	}
}

struct switching contactors_step(struct contactors *contactors, const struct moment *now,
                                 const struct contactor_inputs *inputs)
{
	bool wanted = keep_window(contactors, now, inputs) && !inputs->switching.must_open;
	enum contactor_stage stage =
		wanted ? next_stage(contactors, now, &inputs->switching) : CONTACTORS_OPEN;
	bool closed = stage == CONTACTORS_CLOSED;

	if (poles_in(contactors->stage) && !poles_in(stage))
		contactors->opened_us = now->us;
	if (stage != contactors->stage)
		contactors->stage_us = now->us;
	contactors->stage = stage;

	return (struct switching){
		.allowed = closed ? PATHS_ALL & ~contactors->window : 0,
		.spared = closed ? contactors->window : 0,
		.precharge = stage == CONTACTORS_PRECHARGE || stage == CONTACTORS_POSITIVE ? PRECHARGE_LOAD
		                                                                           : PRECHARGE_OFF,
		.poles = poles_in(stage),
		.may_close = inputs->switching.may_close,
	};
}
