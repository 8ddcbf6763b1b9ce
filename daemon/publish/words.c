#include "daemon/publish/words.h"

#include <string.h>

#include "lib/status/units.h"

static const struct {
	const char *channel; /* NULL where there is only one */
	const char *all;
} quantities[QUANTITY_COUNT] = {
	[QUANTITY_CELL_MV] = { "cell", "every cell" },
	[QUANTITY_TEMP_MDEGC] = { "thermistor", "every thermistor" },
};

static struct number_text amount(enum quantity quantity, int32_t value)
{
	if (quantity == QUANTITY_CELL_MV)
		return in_volts(value, 3);
	return quantity == QUANTITY_TEMP_MDEGC ? in_celsius(value) : in_amperes(value);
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
	text_append(text, size, " %s %s (limit %s for %s)", trip->active ? "reached" : "is at",
	            amount(def->quantity, cause->value).text, amount(def->quantity, level->trip).text,
	            in_seconds(level->delay_ms).text);
}

static void word_consequence(const struct core_settings *settings, enum fault fault, const struct trip *trip,
                             char *text, size_t size)
{
	const struct fault_def *def = &fault_defs[fault];

	text_append(text, size, " %s off ",
	            def->blocks == PATHS_ALL      ? "Both paths are"
	            : def->blocks == PATHS_CHARGE ? "Charging is"
	                                          : "Discharging is");
	if (trip->latched)
		text_append(text, size, "until 'bmsctl clear %s'.", def->name);
	else if (def->release == RELEASE_RETRY)
		text_append(text, size, "until retry %d of %d, %s after the cause has gone.", trip->count,
		            settings->retry.tries, in_seconds(settings->retry.wait_ms).text);
	else if (fault_has_level(fault))
		text_append(text, size, "until %s is at or %s %s.", quantities[def->quantity].all,
		            def->trigger == TRIGGER_ABOVE ? "below" : "above",
		            amount(def->quantity, settings->levels[fault].release).text);
	else
		text_append(text, size, "until this ends.");
}

void word_trip(const struct snapshot *snapshot, enum fault fault, const struct trip *trip, char *text,
               size_t size)
{
	const struct core_settings *settings = &snapshot->core.settings;
	word_cause(settings, fault, trip, text, size);
	text_append(text, size, ".");
	if (trip->active && fault_defs[fault].blocks && snapshot->confirmed)
		word_consequence(settings, fault, trip, text, size);
	else if (trip->active && fault_defs[fault].blocks)
		text_append(text, size, " The FETs cannot be reached, and may be on.");
	text_append(text, size, " %s", fault_defs[fault].advice);
}

static void word_obstacles(const struct core *core, enum path path, char *text, size_t size)
{
	const char *doubt = NULL, *comma = "";

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		const struct fault_def *def = &fault_defs[fault];

		if (def->blocks & BIT(path) && core->trips[fault].active) {
			text_append(text, size, "%s%s", comma, def->name);
			comma = ", ";
		} else if (def->blocks & BIT(path) && core->trips[fault].pending && fault_has_level(fault)) {
			doubt = def->name;
		}
	}
	if (core->held & BIT(path))
		text_append(text, size, "%sheld until 'bmsctl %s on'", comma, path_names[path]);
	else if (!comma[0] && doubt)
		text_append(text, size, "%s is about to trip", doubt);
	else if (!comma[0])
		text_append(text, size, "waiting for fresh readings");
}

void word_path(const struct snapshot *snapshot, enum path path, char *text, size_t size)
{
	const struct switching *switching = &snapshot->core.switching;
	bool closed = snapshot->closed & BIT(path);

	if (switching->allowed & BIT(path)) {
		if (!closed)
			text_append(text, size, "the switch has not closed");
		return;
	}

	word_obstacles(&snapshot->core, path, text, size);
	if (closed && switching->spared & BIT(path))
		text_append(text, size,
		            "; on only to spare its body diode while current flows the other way");
	else if (closed)
		text_append(text, size, "; last seen on, and the command to open has not got through");
	else if (!snapshot->confirmed)
		text_append(text, size, "; the switch cannot be reached");
}
