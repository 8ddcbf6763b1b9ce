#include "lib/record/steps.h"

#include <stddef.h>

#define ALONE(member) FIELD_ALONE(TYPE, member)
#define EACH(array, member, extent) FIELD_EACH(TYPE, array, member, extent)
#define IS_CONTACTORS IS_UP_TO(BIT(CONTACTOR_COUNT) - 1)

/* Stored recordings rely on every name here, and on the order of each enumeration. */
/* clang-format off */
#define TYPE struct core
const struct field state_fields[] = {
	{ "cell.value", EACH(readings.cell_mv, .value, CELLS), IS_AMOUNT },
	{ "cell.quality", EACH(readings.cell_mv, .quality, CELLS), IS_UP_TO(QUALITY_VALID) },
	{ "cell.valid_us", EACH(readings.cell_mv, .valid_us, CELLS), IS_TIME },
	{ "temp.value", EACH(readings.temp_mdegc, .value, TEMPS), IS_AMOUNT },
	{ "temp.quality", EACH(readings.temp_mdegc, .quality, TEMPS), IS_UP_TO(QUALITY_VALID) },
	{ "temp.valid_us", EACH(readings.temp_mdegc, .valid_us, TEMPS), IS_TIME },
	{ "current.value", ALONE(readings.current_ma.value), FIELD_NUMBER, -CURRENT_POSSIBLE_MA, CURRENT_POSSIBLE_MA },
	{ "current.quality", ALONE(readings.current_ma.quality), IS_UP_TO(QUALITY_VALID) },
	{ "current.valid_us", ALONE(readings.current_ma.valid_us), IS_TIME },
	{ "flowed_us", ALONE(readings.flowed_us), IS_TIME },
	{ "stepped_us", ALONE(stepped_us), IS_TIME },

	{ "trip.warning", EACH(trips, .warning, FAULTS), IS_FLAG },
	{ "trip.pending", EACH(trips, .pending, FAULTS), IS_FLAG },
	{ "trip.active", EACH(trips, .active, FAULTS), IS_FLAG },
	{ "trip.latched", EACH(trips, .latched, FAULTS), IS_FLAG },
	{ "trip.verdict", EACH(trips, .verdict, FAULTS), IS_UP_TO(VERDICT_BEYOND) },
	{ "trip.wait", EACH(trips, .wait, FAULTS), IS_UP_TO(WAIT_COOLING) },
	{ "trip.count", EACH(trips, .count, FAULTS), IS_UP_TO(INT32_MAX) },
	{ "trip.due_us", EACH(trips, .due_us, FAULTS), IS_TIME },
	{ "trip.tripped_us", EACH(trips, .tripped_us, FAULTS), IS_TIME },
	{ "trip.active_us", EACH(trips, .active_us, FAULTS), IS_TIME },
	{ "trip.warned_us", EACH(trips, .warned_us, FAULTS), IS_TIME },
	{ "trip.doubted_us", EACH(trips, .doubted_us, FAULTS), IS_TIME },
	{ "trip.unsafe_us", EACH(trips, .unsafe_us, FAULTS), IS_TIME },
	{ "reported_us", EACH(reported_us, , PATHS), IS_TIME },
	{ "stuck.closed_us", EACH(stuck.paths, .closed_us, PATHS), IS_TIME },
	{ "stuck.samples", EACH(stuck.paths, .samples, PATHS), IS_UP_TO(2) },
	{ "on_trial", ALONE(on_trial), IS_UP_TO(PATHS_ALL) },
	{ "trial_ends_us", ALONE(trial_ends_us), IS_TIME },
	{ "unopened", ALONE(unopened), IS_UP_TO(PATHS_ALL) },
	{ "held", ALONE(held), IS_UP_TO(PATHS_ALL) },
	{ "blocked", ALONE(blocked), IS_UP_TO(PATHS_ALL) },
	{ "waiting", ALONE(waiting), IS_UP_TO(PATHS_ALL) },
	{ "held_remotely", ALONE(held_remotely), IS_UP_TO(PATHS_ALL) },
	{ "held_by_console", ALONE(held_by_console), IS_UP_TO(PATHS_ALL) },

	{ "recovery.loaded_until_us", ALONE(recovery.loaded_until_us), IS_TIME },
	{ "recovery.forgiven_until_us", ALONE(recovery.forgiven_until_us), IS_TIME },
	{ "recovery.look_us", ALONE(recovery.look_us), IS_TIME },
	{ "recovery.under_load", ALONE(recovery.under_load), IS_FLAG },
	{ "recovery.relapsed", ALONE(recovery.relapsed), IS_FLAG },
	{ "recovery.looking", ALONE(recovery.looking), IS_FLAG },
	{ "recovery.load_gone", ALONE(recovery.load_gone), IS_FLAG },
	{ "recovery.recharged_nc", ALONE(recovery.recharged_nc), IS_CHARGE },
	{ "precharge.load_us", ALONE(precharge.load_us), IS_TIME },
	{ "precharge.cells_us", ALONE(precharge.cells_us), IS_TIME },
	{ "precharge.mark_us", ALONE(precharge.mark_us), IS_TIME },
	{ "precharge.used_us", ALONE(precharge.used_us), IS_TIME },
	{ "precharge.cool_us", ALONE(precharge.cool_us), IS_TIME },
	{ "precharge.drained", ALONE(precharge.drained), IS_FLAG },
	{ "precharge.alone", ALONE(precharge.alone), IS_FLAG },
	{ "precharge.settled", ALONE(precharge.settled), IS_FLAG },
	{ "precharge.mark_mv", ALONE(precharge.mark_mv), IS_AMOUNT },
	{ "precharge.try_us", ALONE(precharge.try_us), IS_TIME },
	{ "contactors.stage", ALONE(contactors.stage), IS_UP_TO(CONTACTORS_CLOSED) },
	{ "contactors.stage_us", ALONE(contactors.stage_us), IS_TIME },
	{ "contactors.opened_us", ALONE(contactors.opened_us), IS_TIME },
	{ "contactors.coils", ALONE(contactors.coils), IS_CONTACTORS },
	{ "contactors.moved_us", EACH(contactors.moved_us, , CONTACTORS), IS_TIME },
	{ "contactors.window", ALONE(contactors.window), IS_UP_TO(PATHS_ALL) },
	{ "contactors.used_us", ALONE(contactors.used_us), IS_TIME },
	{ "contactors.next_us", ALONE(contactors.next_us), IS_TIME },
	{ "contactors.fruitless", ALONE(contactors.fruitless), IS_UP_TO(8) },
	{ "standby.stage", ALONE(standby.stage), IS_UP_TO(STANDBY_UNPLUGGED) },
	{ "standby.changed_us", ALONE(standby.changed_us), IS_TIME },
	{ "standby.probe_us", ALONE(standby.probe_us), IS_TIME },
	{ "standby.false_start", ALONE(standby.false_start), IS_FLAG },
	{ "standby.discharge_blocked", ALONE(standby.discharge_blocked), IS_FLAG },
	{ "ship.stage", ALONE(ship.stage), IS_UP_TO(SHIP_ASLEEP) },
	{ "ship.deep_us", ALONE(ship.deep_us), IS_TIME },
	{ "switching.allowed", ALONE(switching.allowed), IS_UP_TO(PATHS_ALL) },
	{ "switching.precharge", ALONE(switching.precharge), IS_UP_TO(PRECHARGE_PULSE) },

	{ "balance.state", ALONE(balance.state), IS_UP_TO(BALANCE_BARRED) },
	{ "balance.by_hand", ALONE(balance.by_hand), IS_FLAG },
	{ "balance.hot", ALONE(balance.hot), IS_FLAG },
	{ "balance.confirm_us", ALONE(balance.confirm_us), IS_TIME },
	{ "balance.asked_us", ALONE(balance.asked_us), IS_TIME },
	{ "balance.chosen_us", ALONE(balance.chosen_us), IS_TIME },
	{ "balance.disturbed_us", ALONE(balance.disturbed_us), IS_TIME },
	{ "balance.cells", EACH(balance.cells.words, , CELL_WORDS), IS_BITS },
	{ "balance.ahead", EACH(balance.ahead.words, , CELL_WORDS), IS_BITS },
	{ "balance.asked", EACH(balance.asked.words, , CELL_WORDS), IS_BITS },
	{ "balance.suspects", EACH(balance.suspects.words, , CELL_WORDS), IS_BITS },
	{ "charging.phase", ALONE(charging.phase), IS_UP_TO(PHASE_FLOAT) },
	{ "charging.full", ALONE(charging.full), IS_FLAG },
	{ "charging.absorbed_us", ALONE(charging.absorbed_us), IS_TIME },
	{ "charging.levelled_us", ALONE(charging.levelled_us), IS_TIME },
	{ "charging.tail_us", ALONE(charging.tail_us), IS_TIME },
	{ "charging.below_us", ALONE(charging.below_us), IS_TIME },
	{ "charging.sagged_us", ALONE(charging.sagged_us), IS_TIME },
	{ "charging.discharged_nc", ALONE(charging.discharged_nc), IS_CHARGE },
	{ "limits.current", EACH(limits.current, .thousandths, PATHS), FIELD_NUMBER, -(INT64_C(1) << 40), INT64_C(1) << 40 },
	{ "limits.current.by", EACH(limits.current, .by, PATHS), IS_UP_TO(LIMITER_FALLING) },
	{ "limits.current.fault", EACH(limits.current, .fault, PATHS), IS_UP_TO(FAULT_COUNT - 1) },
	{ "limits.voltage", EACH(limits.voltage, .thousandths, PATHS), FIELD_NUMBER, -(INT64_C(1) << 40), INT64_C(1) << 40 },
	{ "limits.voltage.by", EACH(limits.voltage, .by, PATHS), IS_UP_TO(LIMITER_FALLING) },
	{ "limits.voltage.fault", EACH(limits.voltage, .fault, PATHS), IS_UP_TO(FAULT_COUNT - 1) },
	{ "limits.headroom", EACH(limits.headroom, , FAULTS), FIELD_NUMBER, -INT32_MAX, INT32_MAX },
	{ "limits.wariness", EACH(limits.wariness, , PATHS), IS_UP_TO(8) },
	{ "limits.rose", EACH(limits.rose, , PATHS), IS_FLAG },
	{ "limits.blind_mv", ALONE(limits.blind_mv), IS_AMOUNT },
	{ "limits.begun", ALONE(limits.begun), IS_FLAG },
	{ "limits.served", ALONE(limits.served), IS_UP_TO(PATHS_ALL) },
	{ 0 },
};
#undef TYPE

#define TYPE struct front_end
const struct field front_end_fields[] = {
	{ "gap_us", ALONE(timing.gap_us), IS_UP_TO(60 * US_PER_S) },
	{ "current_window_us", ALONE(timing.current_window_us), IS_UP_TO(60 * US_PER_S) },
	{ "temp_period_us", ALONE(timing.temp_period_us), IS_UP_TO(60 * US_PER_S) },
	{ "current_error_ma", ALONE(current_error_ma), IS_AMOUNT },
	{ "bleed_percent", ALONE(bleed_percent), IS_UP_TO(100) },
	{ "groups", EACH(groups, , CELLS), IS_UP_TO(UINT8_MAX) },
	{ 0 },
};
#undef TYPE

#define TYPE struct sample_step
const struct field sample_fields[] = {
	{ "us", ALONE(us), IS_TIME },
	{ "afe", ALONE(sample.afe), IS_UP_TO(AFE_ARMED) },
	{ "cells_mv", EACH(sample.cell_mv, , CELLS), IS_MEASUREMENT },
	{ "temps_mdegc", EACH(sample.temp_mdegc, , TEMPS), IS_MEASUREMENT },
	{ "current_ma", ALONE(sample.current_ma), FIELD_MEASUREMENT, -CURRENT_POSSIBLE_MA, CURRENT_POSSIBLE_MA },
	{ "terminal_mv", ALONE(sample.terminal_mv), IS_MEASUREMENT },
	{ "probed_mv", ALONE(sample.probed_mv), IS_MEASUREMENT },
	{ "load", ALONE(sample.load), IS_UP_TO(LOAD_GONE) },
	{ "absent", ALONE(sample.absent), IS_FLAG },
	{ "closed", ALONE(sample.closed), IS_UP_TO(PATHS_ALL) },
	{ "closed_unconfirmed", ALONE(sample.closed_unconfirmed), IS_FLAG },
	{ "gates_unready", ALONE(sample.gates_unready), IS_FLAG },
	{ "inherited", ALONE(sample.inherited), IS_UP_TO(PATHS_ALL) },
	{ "bleeding", EACH(sample.bleeding.words, , CELL_WORDS), IS_BITS },
	{ "coils", ALONE(sample.coils), IS_CONTACTORS },
	{ "seen_closed", ALONE(sample.seen_closed), IS_CONTACTORS },
	{ "seen_open", ALONE(sample.seen_open), IS_CONTACTORS },
	{ "reported", ALONE(reported), IS_FAULTS },

	{ "faults", ALONE(decided.faults), IS_FAULTS },
	{ "close", ALONE(decided.closed), IS_UP_TO(PATHS_ALL) },
	{ "precharge", ALONE(decided.precharge), IS_UP_TO(PRECHARGE_PULSE) },
	{ "poles", ALONE(decided.poles), IS_CONTACTORS },
	{ "bleed", EACH(decided.bleed.words, , CELL_WORDS), IS_BITS },
	{ "limits_ma", EACH(decided.limit_ma, , PATHS), IS_AMOUNT },
	{ "charge_limit_mv", ALONE(decided.charge_limit_mv), IS_AMOUNT },
	{ 0 },
};
#undef TYPE

#define TYPE struct request_step
const struct field request_fields[] = {
	{ "us", ALONE(us), IS_TIME },
	{ "kind", ALONE(request.kind), IS_UP_TO(REQUEST_RECALL) },
	{ "path", ALONE(request.path), IS_UP_TO(PATH_COUNT - 1) },
	{ "remote", ALONE(request.remote), IS_FLAG },
	{ "fault", ALONE(request.fault), IS_UP_TO(FAULT_COUNT - 1) },
	{ "manual", ALONE(request.manual.on), IS_FLAG },
	{ "manual_held", ALONE(request.manual.held), IS_UP_TO(PATHS_ALL) },
	{ "manual_bleed", EACH(request.manual.bleed.words, , CELL_WORDS), IS_BITS },
	{ 0 },
};
#undef TYPE
/* clang-format on */

struct decisions decisions_of(const struct core *core)
{
	struct decisions decisions = {
		.closed = switching_closed(core->switching),
		.precharge = core->switching.precharge,
		.poles = core->switching.poles,
		.bleed = core->balance.cells,
		.limit_ma = { core_limit_ma(core, PATH_CHARGE), core_limit_ma(core, PATH_DISCHARGE) },
		.charge_limit_mv = core_limit_mv(core, PATH_CHARGE),
	};

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (core->trips[fault].active && fault_defs[fault].blocks)
			decisions.faults |= FAULT_BIT(fault);
	return decisions;
}
