#include "daemon/log.h"

#include <ctype.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include "daemon/throttle.h"
#include "lib/base/system.h"
#include "lib/base/text.h"

#define OWN_UP_EVERY_US (30 * US_PER_S)

static const struct rate usual_rate = { 20, 15 * US_PER_S };
static const struct rate generous_rate = { 100, US_PER_S };

static struct {
	const char *pack;
	void (*sink)(void *context, const struct log_entry *entry);
	void *context;
	struct throttle throttle;
	uint64_t owned_up_us;
	unsigned dropped;
} logger = { .pack = "" };

void log_set_up(const char *pack, void (*sink)(void *context, const struct log_entry *entry), void *context)
{
	logger.pack = pack;
	logger.sink = sink;
	logger.context = context;
}

static bool stderr_is_the_journal(void)
{
	const char *stream = getenv("JOURNAL_STREAM");
	char ours[64] = "";
	struct stat about;

	if (!stream || fstat(STDERR_FILENO, &about) < 0)
		return false;
	text_append(ours, sizeof(ours), "%ju:%ju", (uintmax_t)about.st_dev, (uintmax_t)about.st_ino);
	return strcmp(stream, ours) == 0;
}

static void add_field(char *text, size_t size, const char *name, const char *value)
{
	if (value[0])
		text_append(text, size, "%s=%s\n", name, value);
}

/* sd_journal_send() would wait for a journal that is stuck on its disk, and this thread feeds the watchdog.
 */
static bool send_to_journal(const struct log_entry *entry)
{
	static const struct sockaddr_un journal = { AF_UNIX, "/run/systemd/journal/socket" };
	CLEANUP(fd_close) int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	char text[2 * sizeof(*entry)] = "";

	text_append(text, sizeof(text), "SYSLOG_IDENTIFIER=bmsd\nPRIORITY=%d\n", entry->priority);
	add_field(text, sizeof(text), "MESSAGE", entry->message);
	add_field(text, sizeof(text), "BMSD_PACK", logger.pack);
	add_field(text, sizeof(text), "BMSD_EVENT", entry->kind);
	add_field(text, sizeof(text), "BMSD_SUBJECT", entry->subject);
	add_field(text, sizeof(text), "BMSD_WHO", entry->who);
	return fd >= 0 && sendto(fd, text, strlen(text), MSG_NOSIGNAL, (const struct sockaddr *)&journal,
	                         sizeof(journal)) >= 0;
}

static bool write_out(const struct log_entry *entry)
{
	bool journal = stderr_is_the_journal();

	if (journal && send_to_journal(entry))
		return true;
	if (poll(&(struct pollfd){ .fd = STDERR_FILENO, .events = POLLOUT }, 1, 0) <= 0)
		return false;
	if (journal)
		return fprintf(stderr, "<%d>%s\n", entry->priority, entry->message) >= 0;
	return fprintf(stderr, "%s\n", entry->message) >= 0;
}

static void publish(const struct log_entry *entry)
{
	if (logger.dropped) {
		struct log_entry remark = { .priority = LOG_WARNING, .kind = EVENT_MESSAGE };

		text_append(remark.message, sizeof(remark.message),
		            "%u messages were dropped while nothing read the log.", logger.dropped);
		logger.dropped = write_out(&remark) ? 0 : logger.dropped;
	}
	logger.dropped += !write_out(entry);
}

static void emit(struct log_entry *entry, const char *subject, struct rate rate)
{
	entry->us = monotonic_us();

	/* It may quote a user's file, and must not begin a field of its own. */
	text_make_plain(entry->message);

	/* The event log has a limit of its own, and is where commands are accounted for. */
	bool admitted = throttle_admits(&logger.throttle, subject, rate, entry->us);
	if (admitted)
		publish(entry);
	if (logger.sink && (admitted || entry->who[0]))
		logger.sink(logger.context, entry);
}

void log_event(int priority, const char *kind, const char *subject, const char *format, ...)
{
	struct log_entry entry = { .priority = priority, .kind = kind };
	va_list arguments;

	va_start(arguments, format);
	text_append_va(entry.message, sizeof(entry.message), format, arguments);
	va_end(arguments);
	text_append(entry.subject, sizeof(entry.subject), "%s", subject);

	bool latch = strcmp(kind, EVENT_LATCH) == 0;
	emit(&entry, latch ? "latches" : subject, latch ? generous_rate : usual_rate);
}

void log_say(int priority, const char *format, ...)
{
	struct log_entry entry = { .priority = priority, .kind = EVENT_MESSAGE };
	va_list arguments;

	va_start(arguments, format);
	text_append_va(entry.message, sizeof(entry.message), format, arguments);
	va_end(arguments);
	emit(&entry, "other matters", generous_rate);
}

void log_command(const char *who, const char *command, const char *argument)
{
	struct log_entry entry = { .priority = LOG_NOTICE, .kind = EVENT_COMMAND };

	text_append(entry.who, sizeof(entry.who), "%s", who);
	text_append(entry.subject, sizeof(entry.subject), "%s%s%s", command, argument[0] ? " " : "",
	            argument);
	text_append(entry.message, sizeof(entry.message), "%c%s asks: %s.", toupper(who[0]), who + 1,
	            entry.subject);
	emit(&entry, "commands", generous_rate);
}

void log_tick(void)
{
	struct throttled subject;

	if (monotonic_us() - logger.owned_up_us < OWN_UP_EVERY_US)
		return;
	logger.owned_up_us = monotonic_us();
	while (throttle_take_left_out(&logger.throttle, &subject)) {
		struct log_entry entry = { .priority = LOG_NOTICE, .kind = EVENT_MESSAGE };

		text_append(entry.message, sizeof(entry.message),
		            "%u entries about %s were left out. 'bmsctl status' shows how things stand.",
		            subject.left_out, subject.subject);
		/* At a rate that admits all, or this loop would have to own up to itself. */
		emit(&entry, "what was left out", (struct rate){ 1, 0 });
	}
}
