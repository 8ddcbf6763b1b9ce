#include "lib/core/kept.h"

struct kept kept_of(const struct core *core)
{
	struct kept kept = { .held = core->held,
		             .held_remotely = core->held_remotely,
		             .barred = core->settings.keeps_discharge
		                               ? (core->unopened | core_faulted(core)) & PATHS_DISCHARGE
		                               : 0,
		             .awaits_recharge = recovery_awaits_recharge(&core->recovery, core->trips),
		             .cooling = core->settings.contactors.fitted &&
		                        core->stepped_us < core->precharge.cool_us,
		             .shipped = core->ship.stage != SHIP_NONE };

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		const struct cause *cause = &core->trips[fault].cause;
		bool by_reading = fault_has_level(fault) && !cause->report.what;

		if (core->trips[fault].latched)
			kept.latches[fault] =
				(struct kept_latch){ true, by_reading ? (int32_t)cause->channel : 0,
				                     by_reading ? cause->value : 0 };
	}
	return kept;
}

void kept_restore(struct core *core, const struct kept *kept)
{
	core->held = kept->held;
	core->held_remotely = kept->held_remotely;
	core->unopened = kept->barred;
	if (kept->awaits_recharge)
		recovery_resume(&core->recovery, core->trips, core->stepped_us);
	if (kept->cooling)
		core->precharge.cool_us =
			core->stepped_us + (uint64_t)core->settings.retry.wait_ms * US_PER_MS;
	core->ship.stage = kept->shipped ? SHIP_ASLEEP : SHIP_NONE;

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		const struct kept_latch *latch = &kept->latches[fault];
		struct trip *trip = &core->trips[fault];

		if (!latch->latched)
			continue;
		*trip = (struct trip){ .active = true,
			               .latched = true,
			               .cause = { (unsigned)latch->channel, latch->value, { 0 } } };
		if (fault == FAULT_LATCHES_LOST)
			trip->cause.report.what = "no copy of the stored latches and holds could be read";
		else if (!latch->channel)
			trip->cause.report.what =
				"it latched before bmsd last started, as 'bmsctl events' tells";
	}
}

unsigned kept_blocked(const struct kept *kept)
{
	unsigned paths = kept->shipped
	                         ? PATHS_ALL
	                         : kept->held | kept->barred | (kept->awaits_recharge ? PATHS_DISCHARGE : 0);

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (kept->latches[fault].latched)
			paths |= fault_defs[fault].blocks;
	return paths;
}
