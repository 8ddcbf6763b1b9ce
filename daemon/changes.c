#include "daemon/changes.h"

#include <string.h>

#include "daemon/log.h"
#include "lib/base/text.h"
#include "lib/config/options.h"
#include "lib/status/units.h"

static void log_faults(const struct status *before, const struct status *after)
{
	for (unsigned i = 0; i < after->warnings.count; i++) {
		const struct status_fault *warning = &after->warnings.items[i];

		if (!status_find_fault(&before->warnings, warning->name))
			log_event(LOG_WARNING, EVENT_WARNING, warning->name, "Warning %s: %s", warning->name,
			          warning->message);
	}
	for (unsigned i = 0; i < after->faults.count; i++) {
		const struct status_fault *fault = &after->faults.items[i];

		/* A latch is never left out by the limit on its fault. */
		if (!status_find_fault(&before->faults, fault->name))
			log_event(LOG_ERR, fault->latched ? EVENT_LATCH : EVENT_FAULT, fault->name,
			          "Fault %s: %s", fault->name, fault->message);
	}
	for (unsigned i = 0; i < before->faults.count; i++)
		if (!status_find_fault(&after->faults, before->faults.items[i].name))
			log_event(LOG_NOTICE, EVENT_FAULT_END, before->faults.items[i].name,
			          "Fault %s has ended.", before->faults.items[i].name);
	for (unsigned i = 0; i < before->warnings.count; i++) {
		const char *name = before->warnings.items[i].name;

		if (!status_find_fault(&after->warnings, name) && !status_find_fault(&after->faults, name))
			log_event(LOG_NOTICE, EVENT_WARNING_END, name, "Warning %s has ended.", name);
	}
}

static void log_chip_trips(const struct status *status)
{
	log_say(LOG_INFO,
	        "The chip's own trips: above %s for %s, below %s for %s, %s for %d ms, %s for %d us.",
	        in_volts(status->chip_overvoltage_mv, 3).text,
	        in_seconds(status->chip_overvoltage_delay_ms).text,
	        in_volts(status->chip_undervoltage_mv, 3).text,
	        in_seconds(status->chip_undervoltage_delay_ms).text,
	        in_amperes(status->chip_overcurrent_ma).text, status->chip_overcurrent_delay_ms,
	        in_amperes(status->chip_short_circuit_ma).text, status->chip_short_circuit_delay_us);
}

static void log_path(const struct status *before, const struct status *after, enum path path)
{
	const char *was = before->paths[path].reason, *is = after->paths[path].reason;
	bool served = !was[0] && before->name[0];

	/* By the reason and not the switch, which follows the current while it spares a body diode. */
	if (!is[0] && !served)
		log_event(LOG_NOTICE, EVENT_PATH, path_names[path], "The %s path is in service.",
		          path_names[path]);
	if (is[0] && served)
		log_event(LOG_NOTICE, EVENT_PATH, path_names[path], "The %s path is out of service: %s.",
		          path_names[path], is);
}

void log_changes(const struct status *before, const struct status *after)
{
	if (after->chip_overvoltage_mv != STATUS_UNKNOWN &&
	    (after->chip_overvoltage_mv != before->chip_overvoltage_mv ||
	     after->chip_undervoltage_mv != before->chip_undervoltage_mv ||
	     after->chip_overcurrent_ma != before->chip_overcurrent_ma ||
	     after->chip_short_circuit_ma != before->chip_short_circuit_ma))
		log_chip_trips(after);
	if (after->state == STATE_STALLED && before->state != STATE_STALLED)
		log_say(LOG_ERR, "The control cycle has stalled.");
	log_faults(before, after);
	for (enum path path = 0; path < PATH_COUNT; path++)
		log_path(before, after, path);
	if (after->charge_phase != before->charge_phase)
		log_say(LOG_INFO, "The charge phase is %s.", charge_phase_names[after->charge_phase]);
	if (after->comms_enabled != before->comms_enabled && (before->name[0] || !after->comms_enabled))
		log_say(LOG_NOTICE, "The communication-enable input is %s.",
		        after->comms_enabled ? "on" : "off");
}

void log_complaints(const struct complaints *complaints)
{
	for (const char *line = complaints->text; *line; line += strspn(line, "\n")) {
		size_t length = strcspn(line, "\n");

		log_say(LOG_ERR, "%.*s", (int)length, line);
		line += length;
	}
}

void log_limits(const struct config *before, const struct config *after, const char *remark)
{
	for (const struct option_def *def = option_defs; def < option_defs + option_count; def++) {
		struct option_text was = option_format(def, before), is = option_format(def, after);
		char name[64] = "";

		text_append(name, sizeof(name), "%s.%s", def->section, def->key);
		if (strcmp(was.text, is.text) != 0)
			log_event(LOG_NOTICE, EVENT_LIMIT, name, "[%s] %s is now %s, and was %s%s.",
			          def->section, def->key, is.text, was.text, remark);
	}
}
