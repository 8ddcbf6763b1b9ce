/* The screen of `bmsctl watch`: the summary, the grid, and what is wrong. */
#include <langinfo.h>
#include <string.h>

#include "ctl/watch/watch.h"
#include "lib/core/charging.h"
#include "lib/status/units.h"

#define LABEL_COLUMNS 11
#define SUMMARY_ROWS 6
#define PROBLEM_ROWS_LEAST 3
#define CHARGE_BAR_COLUMNS 20

static bool has_unicode, is_stale;

void screen_set_up(void)
{
	static const short colours[] = { [INK_GOOD] = COLOR_GREEN,
		                         [INK_WARN] = COLOR_YELLOW,
		                         [INK_BAD] = COLOR_RED,
		                         [INK_NOTE] = COLOR_CYAN };

	has_unicode = strcmp(nl_langinfo(CODESET), "UTF-8") == 0;
	raw(); /* so that Ctrl-C ends it as q does */
	noecho();
	curs_set(0);
	keypad(stdscr, true);
	if (start_color() == ERR)
		return;

	short background = use_default_colors() == OK ? -1 : COLOR_BLACK;
	for (int ink = INK_GOOD; ink <= INK_NOTE; ink++)
		init_pair((short)ink, colours[ink], background);
}

static attr_t look_of(enum ink ink)
{
	if (is_stale || ink == INK_FAINT)
		return A_DIM;
	return ink == INK_STRONG ? A_BOLD : (attr_t)COLOR_PAIR(ink) | (ink == INK_BAD ? A_BOLD : 0);
}

void put(enum ink ink, const char *format, ...)
{
	char text[4 * STATUS_TEXT_MAX] = "";
	va_list arguments;

	va_start(arguments, format);
	text_append_va(text, sizeof(text), format, arguments);
	va_end(arguments);

	/* The last column only marks a cut, since writing there as usual would move on to the next row. */
	attron((int)look_of(ink));
	const char *at = text;
	while (*at && getcurx(stdscr) < COLS - 1) {
		int bytes = 1;

		while ((at[bytes] & 0xC0) == 0x80)
			bytes++;
		if ((bytes == 1 && *at >= ' ') || (bytes > 1 && has_unicode))
			addnstr(at, bytes);
		at += bytes;
	}
	if (*at)
		insch('>');
	attroff((int)look_of(ink));
}

void put_bar(enum ink ink, int columns, int permille)
{
	int filled = (int)divide_nearest(columns * clamp_i64(permille, 0, 1000), 1000);

	for (int i = 0; i < columns; i++)
		put(i < filled ? ink : INK_FAINT, "%s",
		    has_unicode  ? (i < filled ? "■" : "·")
		    : i < filled ? "#"
		                 : ".");
}

void put_level(enum ink ink, int permille)
{
	static const char *const blocks[] = { "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█" };
	int64_t level = clamp_i64(permille * 8 / 1000, 0, 7);

	if (has_unicode)
		put(ink, "%s", blocks[level]);
	else
		put(ink, "%c", "_.-=+*%#"[level]);
}

static void begin_row(int row, const char *label)
{
	move(row, 0);
	put(INK_FAINT, "%-*s", LABEL_COLUMNS, label);
}

static void draw_heading(const struct status *status)
{
	bool well = status->state >= STATE_IDLE && status->state <= STATE_DISCHARGING;

	move(0, 0);
	put(INK_STRONG, "%s", status->name);
	put(INK_FAINT, "%s  ", status->simulated ? " (simulated)" : "");
	put(status->faults.count || status->state == STATE_STALLED ? INK_BAD
	    : well && !status->warnings.count                      ? INK_GOOD
	                                                           : INK_WARN,
	    "%s", state_name(status->state));
	put(INK_PLAIN, "%s", status->on_battery ? ", on battery" : "");
	put(INK_BAD, "%s", status->battery_low ? ", battery low" : "");
	if (status->charge_phase > PHASE_BULK)
		put(INK_PLAIN, ", %s", word_of(charge_phase_names, status->charge_phase));
}

static void draw_readings(const struct status *status)
{
	begin_row(1, "Left");
	put_bar(status->battery_low ? INK_WARN : INK_GOOD, CHARGE_BAR_COLUMNS, status->soc_permille);
	put(INK_STRONG, " %s", in_percent(status->soc_permille).text);
	if (status->soc_permille != STATUS_UNKNOWN)
		put(INK_PLAIN, "  %s  %s", in_ampere_hours(status->remaining_mah).text,
		    time_left(status).text);

	begin_row(2, "Now");
	put(INK_STRONG, "%s  %s", in_volts(status->pack_mv, 2).text, in_amperes(status->current_ma).text);
	if (status_has_readings(status))
		put(INK_PLAIN, "  %lld W",
		    (long long)divide_nearest((int64_t)status->pack_mv * status->current_ma, 1000000));
	put(INK_PLAIN, "   cells %s to %s", in_celsius(status->temp_min_mdegc).text,
	    in_celsius(status->temp_max_mdegc).text);
	if (status->fet_sensors.count)
		put(INK_PLAIN, ", FETs %s", in_celsius(status->fet_mdegc).text);
}

static void put_limit(const char *lead, struct number_text amount, const char *reason)
{
	put(INK_PLAIN, "%s%s", lead, amount.text);
	if (reason[0] && strcmp(reason, "configured") != 0)
		put(INK_NOTE, " (%s)", reason);
}

static void draw_path(const struct status *status, enum path which)
{
	const struct status_path *path = &status->paths[which];

	begin_row(3 + (int)which, which == PATH_CHARGE ? "Charge" : "Discharge");
	if (path->reason[0]) {
		put(INK_BAD, "%s", !status->switches_confirmed ? "unknown" : path->on ? "blocked" : "off");
		put(INK_PLAIN, "  %s", path->reason);
		return;
	}
	put(INK_GOOD, "on ");
	put_limit(" ", in_amperes(path->limit_ma), path->limit_ma_reason);
	put_limit(which == PATH_CHARGE ? ", up to " : ", down to ", in_volts(path->limit_mv, 2),
	          path->limit_mv_reason);
}

/* Returns the next row. */
static int draw_problem(const struct status_fault *problem, enum ink ink, int row, int end)
{
	move(row, 0);
	put(ink, "%s:", problem->name);
	for (const char *rest = problem->message; *rest; rest += strspn(rest, " ")) {
		int length = (int)unbreakable_length(rest);

		if (getcurx(stdscr) + 1 + length >= COLS - 4 && row + 1 >= end) {
			put(INK_FAINT, " ...");
			break;
		}
		if (getcurx(stdscr) + 1 + length >= COLS - 4)
			move(++row, 1);
		put(INK_PLAIN, " %.*s", length, rest);
		rest += length;
	}
	return row + 1;
}

/* Each gets a row before any gets a second. Returns how many found no room. */
static int draw_problems(const struct status *status, int row, int end)
{
	unsigned faults = status->faults.count;
	int left = (int)(faults + status->warnings.count);

	move(row, 0);
	if (left == 0 && row < end)
		put(INK_GOOD, "No fault or warning.");
	for (unsigned i = 0; left > 0 && row < end; i++)
		row = draw_problem(i < faults ? &status->faults.items[i]
		                              : &status->warnings.items[i - faults],
		                   i < faults ? INK_BAD : INK_WARN, row, end - --left);
	return left;
}

void screen_draw(const struct status *status, int stale_s)
{
	int unshown = 0;

	erase();
	is_stale = stale_s >= 0;
	if (status) {
		int room = LINES - SUMMARY_ROWS - PROBLEM_ROWS_LEAST;
		int rows = room > 2 ? grid_draw(status, SUMMARY_ROWS - 1, room) : 0;

		unshown = draw_problems(status, SUMMARY_ROWS - 1 + rows, LINES - 1);
		draw_heading(status);
		draw_readings(status);
		for (enum path path = 0; path < PATH_COUNT && LINES > SUMMARY_ROWS - 1; path++)
			draw_path(status, path);
	}

	is_stale = false;
	move(LINES - 1, 0);
	clrtoeol();
	attron(stale_s < 0 ? A_NORMAL : A_REVERSE);
	if (!status)
		put(INK_BAD, " No answer from bmsd for the pack '%s'. Still trying. ", pack_chosen()->text);
	else if (stale_s >= 0)
		put(INK_BAD, " STALE: no answer from bmsd for %d s. Still trying. ", stale_s);
	else if (unshown)
		put(INK_WARN, "%d more: see 'bmsctl faults'. ", unshown);
	attroff(A_REVERSE);
	put(INK_FAINT, " q quits");
	refresh();
}
