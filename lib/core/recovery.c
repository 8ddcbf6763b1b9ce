#include "lib/core/recovery.h"

#include "lib/base/numbers.h"
#include "lib/core/taper.h"

/* The chip's backstop may have cut the load off this long before the fault is seen. */
#define LOAD_MEMORY_US US_PER_S

/* An empty cell does not rebound as far as the resting voltage of this state of charge. */
#define NOT_EMPTY_PERMILLE 200

/* A pack that is not empty may never be offered a charge, so even a relapse is not for ever. */
#define RELAPSE_US (60 * US_PER_MIN)

/* The charge FET's gate drains through a megohm, and reads as a load until it has. */
#define LOOK_US (200 * US_PER_MS)

static void watch_rebound(struct recovery *recovery, const struct moment *now, const struct trip *trip)
{
	const struct core_settings *settings = now->settings;

	if (!trip->active) {
		if (recovery->under_load)
			recovery->forgiven_until_us =
				now->us + (uint64_t)settings->retry.forget_ms * US_PER_MS;
		if (now->readings->flow == FLOW_DISCHARGING)
			recovery->loaded_until_us = now->us + LOAD_MEMORY_US;
		recovery->under_load = false;
		recovery->recharged_nc = 0;
		return;
	}

	recovery->recharged_nc = max_i64(0, recovery->recharged_nc + now->passed_nc);

	bool recharged =
		recovery->recharged_nc >= share_of_capacity_nc(settings, settings->recharge_permille) ||
		(recovery->recharged_nc > 0 && taper_has_begun(FAULT_CELL_OVERVOLTAGE, now));
	recovery->under_load = trip->tripped_us < recovery->loaded_until_us && !recharged;
	recovery->relapsed =
		trip->tripped_us < recovery->forgiven_until_us && now->us - trip->tripped_us < RELAPSE_US;
}

static bool is_load_fault(enum fault fault)
{
	return fault == FAULT_DISCHARGE_OVERCURRENT || fault == FAULT_SHORT_CIRCUIT;
}

static bool awaits_load(const struct trip *trip)
{
	return trip->active && !trip->latched;
}

static void look_for_load(struct recovery *recovery, const struct moment *now, const struct trip *trips)
{
	const struct sample *sample = now->sample;
	const struct retry_rule *retry = &now->settings->retry;
	uint64_t wait_us = (uint64_t)retry->wait_ms * US_PER_MS;

	if (!retry->load_detect ||
	    !(awaits_load(&trips[FAULT_DISCHARGE_OVERCURRENT]) || awaits_load(&trips[FAULT_SHORT_CIRCUIT]))) {
		recovery->looking = recovery->load_gone = false;
		recovery->look_us = now->us;
	} else if (recovery->looking) {
		if (now->us - recovery->look_us < LOOK_US)
			return;
		recovery->load_gone = sample->load == LOAD_GONE;
		recovery->looking = false;
	} else if (now->us - recovery->look_us >= wait_us) {
		/* Where a charger has the upper hand there is no overload, and it need not be interrupted. */
		recovery->load_gone = now->readings->flow == FLOW_CHARGING;
		recovery->looking = !recovery->load_gone;
		recovery->look_us = now->us;
	}
}

void recovery_step(struct recovery *recovery, const struct moment *now, const struct trip *trips)
{
	watch_rebound(recovery, now, &trips[FAULT_CELL_UNDERVOLTAGE]);
	look_for_load(recovery, now, trips);
}

static bool only_rebounds(const struct recovery *recovery, const struct moment *now)
{
	int32_t lowest_mv = now->readings->surveys[QUANTITY_CELL_MV].lowest_value;

	return recovery->under_load &&
	       (recovery->relapsed ||
	        chemistry_guess_permille(now->settings->chemistry, lowest_mv) < NOT_EMPTY_PERMILLE);
}

static bool fets_are_hot(const struct moment *now)
{
	const struct survey *fets = &now->readings->surveys[QUANTITY_FET_MDEGC];

	return fets->highest && fets->highest_value > now->settings->retry.cool_mdegc;
}

enum wait recovery_wait(const struct recovery *recovery, const struct moment *now, enum fault fault)
{
	if (fault == FAULT_CELL_UNDERVOLTAGE && only_rebounds(recovery, now))
		return WAIT_CHARGE;
	if ((is_load_fault(fault) || fault == FAULT_CHARGE_OVERCURRENT) && fets_are_hot(now))
		return WAIT_COOLING;
	if (is_load_fault(fault) && now->settings->retry.load_detect && !recovery->load_gone)
		return WAIT_LOAD;
	return WAIT_NOTHING;
}

bool recovery_awaits_recharge(const struct recovery *recovery, const struct trip *trips)
{
	const struct trip *trip = &trips[FAULT_CELL_UNDERVOLTAGE];

	/* The step that trips it comes too late to set under_load. */
	return trip->active && (recovery->under_load || (trip->active_us == trip->tripped_us &&
	                                                 trip->tripped_us < recovery->loaded_until_us));
}

void recovery_resume(struct recovery *recovery, struct trip *trips, uint64_t now_us)
{
	trips[FAULT_CELL_UNDERVOLTAGE] = (struct trip){
		.active = true,
		.tripped_us = now_us,
		.doubted_us = now_us,
		.cause.report.what = "the pack was emptied before bmsd last started",
	};
	recovery->loaded_until_us = now_us + 1;
	recovery->under_load = true;
}
