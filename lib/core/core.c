#include "lib/core/core.h"

#include "lib/base/numbers.h"
#include "lib/core/parallel.h"

/* However fast a client clears a chip's trip, the FET gets this long before it meets the cause again. */
#define RECLOSE_US US_PER_S

/* How often PACK+ is looked at while a load is being brought up. */
#define PRECHARGE_POLL_US (25 * US_PER_MS)

/* For the first current sample after taking over a running chip, and the cycle that fetches it. */
#define TRIAL_US (700 * US_PER_MS)

/* PACK+ may be off by one part in this many, beyond its margin, for the drop in the FETs. */
#define TERMINAL_ERROR_PARTS 50

void core_init(struct core *core, const struct core_settings *settings, const struct front_end *front_end,
               uint64_t now_us)
{
	*core = (struct core){
		.settings = *settings, .front_end = *front_end, .stepped_us = now_us, .due_us = NEVER
	};
	readings_init(&core->readings, settings, front_end, now_us);
	limits_init(&core->limits, settings);
}

/* What the core knows besides, of its own past and of the other faults. */
static void put_in_context(const struct core *core, enum fault fault, struct evidence *evidence,
                           const struct moment *now)
{
	const struct fault_def *def = &fault_defs[fault];
	bool active = core->trips[fault].active;

	if (active)
		evidence->wait = recovery_wait(&core->recovery, now, fault);
	/* Nobody knows how much of its delay had run before this bmsd. */
	if (core->on_trial & def->blocks && fault_has_level(fault) && def->release != RELEASE_BY_PERSON)
		evidence->delay_us = 0;
	evidence->still_trying = fault == FAULT_PRECHARGE_FAILED && core->precharge.drained;

	/* That fault says why a device's readings are missing, and these would blame its wires. */
	if (def->trigger == TRIGGER_STALE && def->quantity != QUANTITY_CURRENT_MA && !active &&
	    core->trips[FAULT_DEVICE_SILENT].active && now->sample->reports[FAULT_DEVICE_SILENT].what)
		evidence->verdict = VERDICT_UNKNOWN;
}

static struct retry_rule retry_with_contactors(struct core *core, enum fault fault)
{
	struct retry_rule retry = core->settings.retry;

	/* A contactor may survive breaking one short circuit, and not a second. */
	if (fault == FAULT_SHORT_CIRCUIT)
		retry.tries = 0;

	/* A charger that will not come down harms nothing, and the pack must be there when it does. */
	if (fault == FAULT_PRECHARGE_FAILED && core->precharge.charger_seen) {
		retry.tries = INT32_MAX;
		core->trips[fault].count = 0;
	}
	return retry;
}

static void step_fault(struct core *core, enum fault fault, const struct report *report,
                       const struct moment *now)
{
	const struct fault_def *def = &fault_defs[fault];
	struct evidence evidence;
	struct retry_rule retry =
		core->settings.contactors.fitted ? retry_with_contactors(core, fault) : core->settings.retry;

	evidence_gather(fault, report, now, &evidence);
	put_in_context(core, fault, &evidence, now);
	trip_step(&core->trips[fault], def, &retry, &evidence, now->us);
	for (enum path path = 0; path < PATH_COUNT && report->what && def->release == RELEASE_RETRY; path++)
		if (def->blocks & BIT(path))
			core->reported_us[path] = now->us;
}

/* With both FETs on, PACK+ is the stack. A wrong divider shows only then. */
static struct report check_terminal(const struct moment *now)
{
	const struct sample *sample = now->sample;

	if (now->trusted && sample->closed == PATHS_ALL && sample->terminal_mv.quality == QUALITY_VALID &&
	    abs(sample->terminal_mv.value - now->readings->stack_mv) >
	            now->settings->terminal_margin_mv + now->readings->stack_mv / TERMINAL_ERROR_PARTS)
		return (struct report){
			.what = "PACK+ does not agree with the cells although both paths are closed"
		};
	return sample->reports[FAULT_TERMINAL_SENSOR];
}

static void step_faults(struct core *core, const struct moment *now)
{
	struct report reports[FAULT_COUNT];

	memcpy(reports, now->sample->reports, sizeof(reports));
	reports[FAULT_SWITCH_STUCK] = stuck_step(&core->stuck, now);
	reports[FAULT_PRECHARGE_FAILED] = precharge_step(&core->precharge, now, core->switching.precharge);
	reports[FAULT_TERMINAL_SENSOR] = check_terminal(now);
	if (reports[FAULT_TERMINAL_SENSOR].what && now->sample->closed == PATHS_ALL && parallel_is_dead(now))
		reports[FAULT_TERMINAL_DEAD].what = "PACK+ has read as dead although both paths were closed";
	if (core->waiting & ~core->blocked && now->trusted)
		reports[FAULT_PARALLEL_WAITING].what =
			"a path stays open, since PACK+ is not known to be near the cells' voltage";
	contactors_watch(&core->contactors, now, reports);
	if (core->ship.deep_us && core->ship.stage == SHIP_NONE)
		reports[FAULT_SHIP_SOON].what =
			"this board drains a pack that is deeply discharged, and will soon power off";

	recovery_step(&core->recovery, now, core->trips);
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		step_fault(core, fault, &reports[fault], now);
}

unsigned core_faulted(const struct core *core)
{
	unsigned paths = 0;

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (core->trips[fault].active)
			paths |= fault_defs[fault].blocks;
	return paths;
}

unsigned core_doubted(const struct core *core)
{
	unsigned paths = 0;

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (core->trips[fault].pending)
			paths |= fault_defs[fault].blocks;
	return paths;
}

/* A path that an earlier bmsd left closed is on trial until every sensor has spoken, and rides through
 * nothing. */
static void take_over(struct core *core, const struct moment *now)
{
	const struct survey *surveys = core->readings.surveys;

	if (now->sample->inherited) {
		core->on_trial = now->sample->inherited & ~core->unopened;
		core->switching.allowed |= core->on_trial;
		core->trial_ends_us = now->us + TRIAL_US;
	}
	if (surveys[QUANTITY_CELL_MV].oldest_impossible || surveys[QUANTITY_TEMP_MDEGC].oldest_impossible ||
	    (now->us > core->trial_ends_us && !surveys[QUANTITY_CURRENT_MA].all_live))
		core->switching.allowed &= ~core->on_trial;
}

/* A FET that is on only because it could not be reached must not pass for one that was left on by choice. */
static void note_unopened(struct core *core, const struct sample *sample)
{
	if (sample->closed_unconfirmed || sample->afe == AFE_SILENT)
		core->unopened |= sample->closed & ~switching_closed(core->switching) & PATHS_DISCHARGE;
	else
		core->unopened &= sample->closed & ~switching_closed(core->switching);
}

static bool diode_is_loaded(const struct core *core, enum path path)
{
	const struct readings *readings = &core->readings;
	int32_t other_way_ma = path == PATH_CHARGE ? -readings->current_ma.value : readings->current_ma.value;

	/* Current from before a chip's trip says nothing: a short may have followed the charger. */
	return readings->surveys[QUANTITY_CURRENT_MA].all_live && other_way_ma >= core->settings.diode_ma &&
	       readings_current_is_since(readings, core->reported_us[path]);
}

static struct switching_inputs switching_inputs(const struct core *core, const struct moment *now)
{
	const struct sample *sample = now->sample;
	struct switching_inputs inputs = {
		.must_open = sample->afe == AFE_UNARMED || core->ship.stage != SHIP_NONE,
		.may_close = now->trusted && !sample->gates_unready,
		.closed = sample->closed,
		.blocked = core_faulted(core) | core_held(core) | (core->absent ? PATHS_DISCHARGE : 0),
		.doubted = sample->terminal_mv.quality == QUALITY_IMPOSSIBLE ? PATHS_ALL : 0,
		.may_precharge = !core->trips[FAULT_PRECHARGE_FAILED].active &&
		                 now->us >= core->precharge.cool_us &&
		                 sample->terminal_mv.quality == QUALITY_VALID,
		.load_is_low = core->precharge.load_is_low,
		.drained = core->precharge.drained,
		.charger_seen = core->precharge.charger_seen,
		.looking_for_load = core->recovery.looking,
	};

	inputs.doubted |= core_doubted(core);
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (sample->reports[fault].what && fault_has_level(fault))
			inputs.closed &= ~fault_defs[fault].blocks; /* the chip has just opened it */
	for (enum path path = 0; path < PATH_COUNT; path++) {
		if (now->us < core->reported_us[path] + RECLOSE_US)
			inputs.doubted |= BIT(path);
		if (diode_is_loaded(core, path))
			inputs.diode_loaded |= BIT(path);
	}
	return inputs;
}

/* The pre-charge path is at work on a bus that was dead, or on a drained cell, and then has the say itself.
 */
static void await_bus(struct core *core, const struct moment *now, struct switching_inputs *inputs)
{
	bool misread = core->trips[FAULT_TERMINAL_DEAD].active && parallel_is_dead(now);

	core->waiting = 0;
	if (!parallel_is_apart(now) && !misread)
		return;

	core->waiting = PATHS_ALL & ~inputs->closed;
	if (core->switching.precharge == PRECHARGE_LOAD && !misread)
		core->waiting &= core->settings.contactors.fitted ? 0 : PATHS_CHARGE;
	if (core->precharge.drained)
		core->waiting &= ~PATHS_CHARGE;
	core->switching.allowed &= ~core->waiting;
	inputs->doubted |= core->waiting;
}

static struct switching step_contactors(struct core *core, const struct moment *now,
                                        struct switching_inputs switching)
{
	struct contactor_inputs inputs = { switching, .passing = switching.blocked & ~core_held(core) };

	inputs.switching.doubted = core->waiting;
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		const struct fault_def *def = &fault_defs[fault];
		const struct trip *trip = &core->trips[fault];

		if (trip->active && def->release != RELEASE_BY_ITSELF)
			inputs.passing &= ~def->blocks;
		if (trip->pending && !trip->active)
			inputs.switching.doubted |= def->blocks;
	}
	if (core->absent)
		inputs.passing = 0;
	return contactors_step(&core->contactors, now, &inputs);
}

/* A temperature can hold the voltage limit so near the pack's that a charger which obeys would not show. */
static bool must_stay_awake(const struct core *core)
{
	const struct limit *voltage = &core->limits.voltage[PATH_CHARGE];

	return core->precharge.drained || core->switching.precharge == PRECHARGE_LOAD ||
	       (voltage->by == LIMITER_READING && voltage->fault != FAULT_CELL_OVERVOLTAGE);
}

static bool bars_balancing(const struct core *core)
{
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (core->trips[fault].active && fault_defs[fault].blocks == PATHS_ALL)
			return true;
	return core->trips[FAULT_CELL_UNDERVOLTAGE].active;
}

/* A time that has passed would have the cycle run without rest. */
static uint64_t sooner(uint64_t due_us, uint64_t other_us, uint64_t now_us)
{
	return other_us > now_us ? min_u64(due_us, other_us) : due_us;
}

static uint64_t next_due_us(const struct core *core, uint64_t now_us)
{
	uint64_t due_us = NEVER;

	if (core->standby.stage != STANDBY_AWAKE)
		due_us = sooner(due_us, core->standby.probe_us, now_us);
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		const struct trip *trip = &core->trips[fault];

		if (trip->pending && !trip->active)
			due_us = sooner(due_us, trip->due_us, now_us);
	}
	for (enum quantity quantity = QUANTITY_CELL_MV; quantity < QUANTITY_COUNT; quantity++)
		due_us = sooner(due_us, core->readings.surveys[quantity].stale_us, now_us);
	/* A spared FET opens as soon as the current that it is closed for is no longer news. */
	if (core->switching.spared)
		due_us =
			sooner(due_us, core->readings.current_ma.valid_us + core->front_end.timing.gap_us + 1,
		               now_us);
	return core->switching.precharge == PRECHARGE_LOAD || core->contactors.stage == CONTACTORS_NEGATIVE
	               ? min_u64(due_us, now_us + PRECHARGE_POLL_US)
	               : due_us;
}

void core_step(struct core *core, const struct sample *sample, uint64_t now_us)
{
	readings_update(&core->readings, &core->settings, sample, now_us);
	core->absent = sample->absent;

	struct moment now = moment_of(&core->settings, &core->readings, sample, core->stepped_us, now_us);
	take_over(core, &now);
	step_faults(core, &now);
	if (now.trusted)
		core->on_trial = 0;
	ship_step(&core->ship, &now, core->trips[FAULT_CELL_UNDERVOLTAGE].active,
	          core->switching.precharge == PRECHARGE_CELLS);

	struct switching_inputs inputs = switching_inputs(core, &now);
	await_bus(core, &now, &inputs);
	standby_step(&core->standby, &now, inputs.must_open || must_stay_awake(core),
	             inputs.blocked | inputs.doubted);
	inputs.standby = core->standby.stage;
	core->switching = core->settings.contactors.fitted ? step_contactors(core, &now, inputs)
	                                                   : switching_step(core->switching.allowed, &inputs);
	core->blocked = inputs.must_open ? PATHS_ALL : inputs.blocked;
	note_unopened(core, sample);

	balance_step(&core->balance, &now, &core->front_end, inputs.must_open || bars_balancing(core));
	charging_step(&core->charging, &now,
	              core->balance.state == BALANCE_BLEEDING && !core->balance.by_hand);
	limits_step(&core->limits, &now, &core->charging, core_serving(core), inputs.blocked | core->waiting);

	core->stepped_us = now_us;
	core->due_us = next_due_us(core, now_us);
}

/* What was measured before the sleep is neither a reading nor, by its age, a fault. */
static void wake(struct core *core, uint64_t now_us)
{
	if (core->ship.stage == SHIP_ASLEEP)
		readings_init(&core->readings, &core->settings, &core->front_end, now_us);
	core->ship = (struct ship){ 0 };
	core->stepped_us = now_us;
}

static void hold(struct core *core, unsigned path, bool remote)
{
	if (remote)
		core->held_remotely |= path & ~core->held;
	else
		core->held_remotely &= ~path;
	core->held |= path;
}

/* A controller that says "connect" every second must not undo what a person on site has switched off. */
static void release(struct core *core, unsigned path, bool remote)
{
	core->held &= ~(remote ? path & core->held_remotely : path);
	core->held_remotely &= ~path;
	if (!remote)
		core->held_by_console &= ~path; /* its host may have gone */
}

enum request_result core_request(struct core *core, struct request request, uint64_t now_us)
{
	switch (request.kind) {
	case REQUEST_HOLD:
		hold(core, BIT(request.path), request.remote);
		break;
	case REQUEST_RELEASE:
		release(core, BIT(request.path), request.remote);
		break;
	case REQUEST_CLEAR:
		return trip_clear(&core->trips[request.fault]) ? REQUEST_DONE : REQUEST_CAUSE_REMAINS;
	case REQUEST_MANUAL:
		core->held_by_console = request.manual.on ? request.manual.held : 0;
		balance_ask(&core->balance, request.manual.on ? &request.manual.bleed : NULL, now_us);
		break;
	case REQUEST_SHIP:
		if (core->ship.stage == SHIP_NONE)
			core->ship.stage = SHIP_PENDING;
		break;
	case REQUEST_SLEEP:
		if (core->ship.stage == SHIP_PENDING)
			core->ship.stage = SHIP_ASLEEP;
		break;
	case REQUEST_RECALL:
		break;
	case REQUEST_WAKE:
		wake(core, now_us);
		break;
	case REQUEST_LIMITS:
		core->standby.changed_us = now_us; /* or a shorter wait would open the FETs at once */
		break;
	}
	return REQUEST_DONE;
}

/* A charger that is told zero would never show itself to a drained pack, in a window, or in standby. */
unsigned core_serving(const struct core *core)
{
	unsigned awaited = core->standby.stage != STANDBY_AWAKE ? PATHS_ALL : 0;

	if (core->precharge.drained && !core->trips[FAULT_PRECHARGE_FAILED].active)
		awaited |= PATHS_CHARGE;
	if (core->contactors.awaits_window)
		awaited |= PATHS_CHARGE;
	return core->switching.allowed | (awaited & ~core->blocked & ~core->waiting);
}

int32_t core_limit_ma(const struct core *core, enum path path)
{
	return core_serving(core) & BIT(path) ? limit_value(&core->limits.current[path]) : 0;
}

int32_t core_limit_mv(const struct core *core, enum path path)
{
	return limit_value(&core->limits.voltage[path]);
}
