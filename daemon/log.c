#include "daemon/log.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/text.h"
#include "lib/status/units.h"

/* A journal that has stopped reading must not stop this thread, which also feeds the watchdog. */
static bool write_line(int priority, const char *line)
{
	if (poll(&(struct pollfd){ .fd = STDERR_FILENO, .events = POLLOUT }, 1, 0) <= 0)
		return false;
	if (getenv("JOURNAL_STREAM") && !isatty(STDERR_FILENO))
		return fprintf(stderr, "<%d>%s\n", priority, line) >= 0;
	return fprintf(stderr, "%s\n", line) >= 0;
}

void log_say(int priority, const char *format, ...)
{
	static unsigned dropped;
	char line[1024] = "";
	va_list arguments;

	if (dropped) {
		text_append(line, sizeof(line), "%u messages were dropped while nothing read the log.",
		            dropped);
		dropped = write_line(LOG_WARNING, line) ? 0 : dropped;
		line[0] = '\0';
	}

	va_start(arguments, format);
	text_append_va(line, sizeof(line), format, arguments);
	va_end(arguments);
	dropped += !write_line(priority, line);
}

static void log_faults(const struct status *before, const struct status *after)
{
	for (unsigned i = 0; i < after->warnings.count; i++) {
		const struct status_fault *warning = &after->warnings.items[i];

		if (!status_find_fault(&before->warnings, warning->name))
			log_say(LOG_WARNING, "Warning %s: %s", warning->name, warning->message);
	}
	for (unsigned i = 0; i < after->faults.count; i++) {
		const struct status_fault *fault = &after->faults.items[i];

		if (!status_find_fault(&before->faults, fault->name))
			log_say(LOG_ERR, "Fault %s: %s", fault->name, fault->message);
	}
	for (unsigned i = 0; i < before->faults.count; i++)
		if (!status_find_fault(&after->faults, before->faults.items[i].name))
			log_say(LOG_NOTICE, "Fault %s has ended.", before->faults.items[i].name);
	for (unsigned i = 0; i < before->warnings.count; i++) {
		const char *name = before->warnings.items[i].name;

		if (!status_find_fault(&after->warnings, name) && !status_find_fault(&after->faults, name))
			log_say(LOG_NOTICE, "Warning %s has ended.", name);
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

void log_changes(const struct status *before, const struct status *after)
{

	if (after->chip_overvoltage_mv != before->chip_overvoltage_mv &&
	    after->chip_overvoltage_mv != STATUS_UNKNOWN)
		log_chip_trips(after);
	if (after->state == STATE_STALLED && before->state != STATE_STALLED)
		log_say(LOG_ERR, "The control cycle has stalled.");
	log_faults(before, after);

	/* By the limit and not the switch, which follows the current while it spares a body diode. */
	for (enum path path = 0; path < PATH_COUNT; path++) {
		const struct status_path *now = &after->paths[path];

		if (now->limit_ma && !before->paths[path].limit_ma)
			log_say(LOG_NOTICE, "The %s path is in service.", path_names[path]);
		if (!now->limit_ma && before->paths[path].limit_ma)
			log_say(LOG_NOTICE, "The %s path is out of service: %s.", path_names[path],
			        now->reason);
	}
}
