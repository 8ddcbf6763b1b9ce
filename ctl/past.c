/* bmsctl events and history: what the store has for a span of time. */
#include <stdio.h>

#include "ctl/ctl.h"
#include "lib/base/system.h"
#include "lib/base/when.h"

#define USUAL_EVENTS 100
#define USUAL_HISTORY "1h"

static const struct column event_columns[] = {
	{ "time", "Time", COLUMN_TIME, 0 },
	{ .key = "clock_set" },
	{ .key = "priority" },
	{ "kind", "Kind", COLUMN_TEXT, 0 },
	{ .key = "subject" },
	{ .key = "who" },
	{ "message", "Event", COLUMN_TEXT, 0 },
	{ 0 },
};

static const struct column history_columns[] = {
	{ "time", "Time", COLUMN_TIME, 0 },
	{ .key = "clock_set" },
	{ .key = "seconds" },
	{ "soc_percent", "SoC %", COLUMN_NUMBER, 1 },
	{ "pack_mv", "Pack V", COLUMN_THOUSANDTHS, 2 },
	{ "current_ma", "Mean A", COLUMN_THOUSANDTHS, 2 },
	{ .key = "current_min_ma" },
	{ .key = "current_max_ma" },
	{ "cell_min_mv", "Low V", COLUMN_THOUSANDTHS, 3 },
	{ "cell_max_mv", "High V", COLUMN_THOUSANDTHS, 3 },
	{ "temp_min_c", "Low C", COLUMN_NUMBER, 1 },
	{ "temp_max_c", "High C", COLUMN_NUMBER, 1 },
	{ 0 },
};

static bool parse_moment(const char *option, const char *text, int64_t now_ms, int64_t *ret_ms)
{
	if (!text || when_parse_moment(text, now_ms, ret_ms))
		return true;
	fprintf(stderr,
	        "bmsctl: %s '%s' is not a time. Write 90m, 12h or 7d for so long ago, or '2026-03-01 14:30'.\n",
	        option, text);
	return false;
}

struct span {
	int64_t since_ms, until_ms;
};

/* usual: how far back to go from the end, without --since; NULL for all the way. */
static bool parse_span(const struct ctl *ctl, const char *usual, struct span *ret)
{
	int64_t now_ms = calendar_ms();

	*ret = (struct span){ INT64_MIN, INT64_MAX };
	if (!parse_moment("--until", ctl->until, now_ms, &ret->until_ms) ||
	    !parse_moment("--since", ctl->since ? ctl->since : usual,
	                  ctl->until && !ctl->since ? ret->until_ms : now_ms, &ret->since_ms))
		return false;
	if (ret->since_ms > ret->until_ms)
		fputs("bmsctl: --since is later than --until.\n", stderr);
	return ret->since_ms <= ret->until_ms;
}

static enum exit_code show(struct ctl *ctl, const char *method, struct span span, uint32_t number,
                           const struct column *columns, size_t most, const char *for_more)
{
	json_auto_t *rows = NULL;
	enum exit_code code = client_ask(ctl, &rows, method, "xxu", span.since_ms, span.until_ms, number);

	if (code != EXIT_OK)
		return code;
	if (json_array_size(rows) == 0 && ctl->format == FORMAT_TABLE)
		puts("Nothing is stored for that time.");
	else
		table_print(rows, columns, ctl->format);
	fflush(stdout);
	if (json_array_size(rows) >= most)
		fprintf(stderr, "bmsctl: these are the latest %zu. For earlier ones, give %s.\n", most,
		        for_more);
	return EXIT_OK;
}

enum exit_code verb_events(struct ctl *ctl)
{
	uint32_t most = ctl->since ? BUS_ROWS_MAX : USUAL_EVENTS;
	struct span span;

	if (!parse_span(ctl, NULL, &span))
		return EXIT_USAGE;
	return show(ctl, "Events", span, most, event_columns, most, ctl->since ? "--until" : "--since");
}

enum exit_code verb_history(struct ctl *ctl)
{
	uint64_t step_us = 0;
	struct span span;

	if (ctl->step && !when_parse_span(ctl->step, &step_us)) {
		fprintf(stderr, "bmsctl: --step '%s' is not a length of time. Write 30s, 5m, 1h or 1d.\n",
		        ctl->step);
		return EXIT_USAGE;
	}
	if (!parse_span(ctl, USUAL_HISTORY, &span))
		return EXIT_USAGE;
	return show(ctl, "History", span, (uint32_t)(step_us / US_PER_S), history_columns, BUS_ROWS_MAX,
	            "--until, or a longer --step");
}
