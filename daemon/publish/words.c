#include "daemon/publish/words.h"

#include <string.h>

#include "lib/core/parallel.h"
#include "lib/status/units.h"

static const struct {
	const char *channel; /* NULL where there is only one */
	const char *all;
} quantities[QUANTITY_COUNT] = {
	[QUANTITY_CELL_MV] = { "cell", "every cell" },
	[QUANTITY_TEMP_MDEGC] = { "sensor", "every sensor on the cells" },
	[QUANTITY_FET_MDEGC] = { "FET sensor", "every FET sensor" },
};

static struct number_text amount(enum quantity quantity, int32_t value)
{
	if (quantity == QUANTITY_CELL_MV)
		return in_volts(value, 3);
	return quantity == QUANTITY_CURRENT_MA ? in_amperes(value) : in_celsius(value);
}

void word_report(const struct report *report, char *text, size_t size)
{
	text_append(text, size, "%s", report->what);
	if (report->device)
		text_append(text, size, " (%s)", report->device);
	if (report->error)
		text_append(text, size, ": %s", strerror(-report->error));
}

static void word_channel(enum quantity quantity, unsigned channel, char *text, size_t size)
{
	if (quantities[quantity].channel)
		text_append(text, size, "%s %u", quantities[quantity].channel, channel);
	else
		text_append(text, size, "the current");
}

static void word_cause(const struct core_settings *settings, enum fault fault, const struct trip *trip,
                       char *text, size_t size)
{
	const struct fault_def *def = &fault_defs[fault];
	const struct level *level = &settings->levels[fault];
	const struct cause *cause = &trip->cause;

	if (cause->report.what) {
		word_report(&cause->report, text, size);
		/* A current trip is over long before the mean could show it. */
		if (def->quantity == QUANTITY_CELL_MV && cause->channel)
			text_append(text, size, ", with cell %u at %s", cause->channel,
			            in_volts(cause->value, 3).text);
		return;
	}

	word_channel(def->quantity, cause->channel, text, size);
	if (!fault_has_level(fault)) {
		text_append(text, size, " has had no valid reading for over %s",
		            in_seconds(settings->stale_ms).text);
		return;
	}
	if (trip->active && fault_excess(def, cause->value, level->trip) < 0) {
		text_append(text, size, " reached %s (the limit has since become %s)",
		            amount(def->quantity, cause->value).text,
		            amount(def->quantity, level->trip).text);
		return;
	}
	text_append(text, size, " %s %s (limit %s for %s)", trip->active ? "reached" : "is at",
	            amount(def->quantity, cause->value).text, amount(def->quantity, level->trip).text,
	            in_seconds(level->delay_ms).text);
}

static void word_wait(const struct core_settings *settings, const struct fault_def *def,
                      const struct trip *trip, char *text, size_t size)
{
	uint64_t back_off_us =
		def->release == RELEASE_BY_ITSELF ? trip_back_off_us(trip, &settings->retry) : 0;

	if (trip->wait == WAIT_CHARGE)
		text_append(text, size, ", and %s %% has been charged",
		            fixed_exact(settings->recharge_permille, 1).text);
	if (trip->wait == WAIT_LOAD)
		text_append(text, size, ", once the load is disconnected");
	if (trip->wait == WAIT_COOLING)
		text_append(text, size, ", once the FETs have cooled to %s",
		            in_celsius(settings->retry.cool_mdegc).text);
	if (back_off_us)
		text_append(text, size, ", and for at least %s since it keeps coming back",
		            in_seconds((int32_t)(back_off_us / US_PER_MS)).text);
}

static void word_consequence(const struct core_settings *settings, enum fault fault, const struct trip *trip,
                             char *text, size_t size)
{
	const struct fault_def *def = &fault_defs[fault];
	bool has_windows =
		settings->contactors.fitted && def->blocks != PATHS_ALL && def->release == RELEASE_BY_ITSELF;

	text_append(text, size, " %s off ",
	            def->blocks == PATHS_ALL || (settings->contactors.fitted && !has_windows)
	                    ? "Both paths are"
	            : def->blocks == PATHS_CHARGE ? "Charging is"
	                                          : "Discharging is");
	if (trip->latched)
		text_append(text, size, "until 'bmsctl clear %s'", def->name);
	else if (def->release == RELEASE_RETRY)
		text_append(text, size, "until retry %d of %d, in %s at the soonest", trip->count,
		            settings->retry.tries, in_seconds(settings->retry.wait_ms).text);
	else if (fault_has_level(fault))
		text_append(text, size, "until %s is at or %s %s", quantities[def->quantity].all,
		            def->trigger == TRIGGER_ABOVE ? "below" : "above",
		            amount(def->quantity, settings->levels[fault].release).text);
	else
		text_append(text, size, "until this ends");
	if (!trip->latched || trip->wait == WAIT_COOLING)
		word_wait(settings, def, trip, text, size);
	if (has_windows)
		text_append(text, size, "; the contactors close now and then, to let the pack %s",
		            def->blocks == PATHS_CHARGE ? "discharge" : "be charged");
	text_append(text, size, ".");
}

void word_trip(const struct snapshot *snapshot, enum fault fault, const struct trip *trip, char *text,
               size_t size)
{
	const struct core_settings *settings = &snapshot->core.settings;
	word_cause(settings, fault, trip, text, size);
	text_append(text, size, ".");
	if (trip->active && fault == FAULT_SWITCH_STUCK)
		text_append(text, size,
		            " Every switch is told to stay off until 'bmsctl clear switch-stuck'.");
	else if (trip->active && fault_defs[fault].blocks && snapshot->confirmed)
		word_consequence(settings, fault, trip, text, size);
	else if (trip->active && fault_defs[fault].blocks)
		text_append(text, size, " The switches cannot be reached, and may be on.");
	text_append(text, size, " %s", fault_defs[fault].advice);
}

static void word_shared(const struct snapshot *snapshot, enum path other, char *text, size_t size)
{
	text_append(text, size, "the contactors are open, since the %s path is blocked", path_names[other]);
	if (snapshot->core.contactors.awaits_window)
		text_append(text, size, "; they will close for a window");
}

/* Why a path that nothing blocks is open all the same. */
static void word_delay(const struct snapshot *snapshot, enum path path, char *text, size_t size)
{
	const struct core *core = &snapshot->core;

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		if (fault_defs[fault].blocks & BIT(path) && core->trips[fault].pending &&
		    fault_has_level(fault)) {
			text_append(text, size, "%s is about to trip", fault_defs[fault].name);
			return;
		}
	}
	if (contactors_are_closing(&core->contactors))
		text_append(text, size, "the contactors are closing");
	else if (core->settings.contactors.fitted && core->blocked)
		word_shared(snapshot, path_opposite(path), text, size);
	else if (snapshot->terminal_mv.quality == QUALITY_IMPOSSIBLE)
		text_append(text, size, "waiting for a reading of PACK+");
	else if (snapshot_awaits_bus(snapshot, BIT(path)))
		text_append(text, size, "in parallel, waiting for PACK+ to come within %s of the cells",
		            in_volts(parallel_margin_mv(&core->settings), 2).text);
	else if (core->standby.stage != STANDBY_AWAKE)
		text_append(text, size, "in standby, until a charger or a load comes");
	else if (path == PATH_CHARGE && core->precharge.drained)
		text_append(text, size, "a cell is drained, %s",
		            core->switching.precharge == PRECHARGE_CELLS ? "and is being pre-charged"
		            : core->trips[FAULT_PRECHARGE_FAILED].active
		                    ? "and pre-charging it has failed"
		                    : "and will be pre-charged once a charger comes");
	else if (path == PATH_DISCHARGE && core->switching.precharge == PRECHARGE_LOAD)
		text_append(text, size, "bringing the load up through the pre-charge resistor");
	else if ((path == PATH_DISCHARGE || core->settings.contactors.fitted) &&
	         snapshot->taken_us < core->precharge.cool_us)
		text_append(text, size, "the pre-charge resistor is cooling");
	else
		text_append(text, size, "waiting for fresh readings");
}

static const char *comma(const char *text)
{
	return text[0] ? ", " : "";
}

static void word_obstacles(const struct snapshot *snapshot, enum path path, char *text, size_t size)
{
	const struct core *core = &snapshot->core;

	if (core->ship.stage != SHIP_NONE)
		text_append(text, size, "ship mode%s, until the wake button or 'bmsctl wake'",
		            core->ship.by_itself ? " after deep discharge" : "");
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (fault_defs[fault].blocks & BIT(path) && core->trips[fault].active)
			text_append(text, size, "%s%s", comma(text), fault_defs[fault].name);
	if (core->held & BIT(path))
		text_append(text, size, "%sheld%s until 'bmsctl %s on'", comma(text),
		            core->held_remotely & BIT(path) ? " over Modbus," : "", path_names[path]);
	if (core->held_by_console & BIT(path))
		text_append(text, size, "%sheld by the UART's host", comma(text));
	if (core->absent && path == PATH_DISCHARGE)
		text_append(text, size, "%sthe pack-present input is off", comma(text));
	if (!text[0])
		word_delay(snapshot, path, text, size);
}

void word_path(const struct snapshot *snapshot, enum path path, char *text, size_t size)
{
	const struct switching *switching = &snapshot->core.switching;
	bool closed = snapshot->closed & BIT(path);

	if (switching->allowed & BIT(path)) {
		if (!closed && !(switching->paused & BIT(path)))
			text_append(text, size, "the switch has not closed");
		return;
	}

	word_obstacles(snapshot, path, text, size);
	if (closed && switching->spared & BIT(path))
		text_append(text, size,
		            switching->poles
		                    ? "; connected only for a window, which any current this way ends"
		                    : "; on only to spare its body diode while current flows the other way");
	else if (closed)
		text_append(text, size, "; last seen on, and the command to open has not got through");
	else if (!snapshot->confirmed)
		text_append(text, size, "; the switch cannot be reached");
}

static void word_limiter(const struct core *core, const struct limit *limit, char *text, size_t size)
{
	enum quantity quantity = fault_defs[limit->fault].quantity;
	struct worst worst = readings_worst(&core->readings, limit->fault);

	if (limit->by == LIMITER_RISING || limit->by == LIMITER_FALLING) {
		text_append(text, size, "%s slowly", limit->by == LIMITER_RISING ? "rising" : "falling");
	} else if (limit->by == LIMITER_PATH) {
		text_append(text, size, "the path is out of service");
	} else if (!worst.channel) {
		text_append(text, size, "the last good reading");
	} else {
		word_channel(quantity, worst.channel, text, size);
		text_append(text, size, " at %s",
		            (quantity == QUANTITY_CELL_MV ? in_volts(worst.value, 2)
		                                          : amount(quantity, worst.value))
		                    .text);
	}
}

void word_current_limit(const struct core *core, enum path path, char *text, size_t size)
{
	if (core->limits.current[path].by == LIMITER_SETTING)
		text_append(text, size, "configured");
	else
		word_limiter(core, &core->limits.current[path], text, size);
}

void word_voltage_limit(const struct core *core, enum path path, char *text, size_t size)
{
	const struct limit *limit = &core->limits.voltage[path];
	const struct survey *cells = &core->readings.surveys[QUANTITY_CELL_MV];

	if (limit->by != LIMITER_SETTING)
		word_limiter(core, limit, text, size);
	else
		text_append(text, size,
		            path == PATH_CHARGE && core->charging.phase == PHASE_FLOAT ? "float"
		                                                                       : "configured");
	if (limit->by == LIMITER_READING && limit->fault == FAULT_CELL_OVERVOLTAGE && cells->lowest)
		text_append(text, size, ", %s above cell %u",
		            in_volts(cells->highest_value - cells->lowest_value, 2).text, cells->lowest);
}
