/* The middle of `bmsctl watch`: a bar for each cell, or for each pack of a rack. */
#include <string.h>

#include "ctl/watch/watch.h"
#include "lib/status/units.h"

/* The bars show differences, so their scale is at least this wide, lest noise look like one. */
#define SCALE_LEAST_MV 100
#define SCALE_STEP_MV 50

#define BAR_COLUMNS 24   /* a cell with its number, its voltage and a bar */
#define NUMBER_COLUMNS 9 /* with one block for the bar */
#define RUN_CELLS 10     /* blocks alone go in runs of this many */
#define MEMBER_COLUMNS 79
#define NAME_COLUMNS 12

struct grid {
	int top, count, rows, width;
};

/* As few columns as the rows allow, but two where there is room. */
static struct grid grid_for(int top, int rows, int count, int width_for_two)
{
	int columns = (int)max_i64(divide_up(count, rows), COLS >= 2 * width_for_two ? 2 : 1);

	return (struct grid){ top, count, (int)divide_up(count, columns), (COLS - 1) / columns };
}

static void go_to(struct grid grid, int index)
{
	move(grid.top + index % grid.rows, index / grid.rows * grid.width);
}

struct scale {
	int32_t low_mv, high_mv;
};

static struct scale scale_of(const struct status_list *cells)
{
	int64_t low = INT32_MAX, high = 0;

	for (unsigned i = 0; i < cells->count; i++) {
		low = cells->values[i] == STATUS_UNKNOWN ? low : min_i64(low, cells->values[i]);
		high = max_i64(high, cells->values[i]);
	}
	low = divide_down(min_i64(low, high) - SCALE_STEP_MV / 2, SCALE_STEP_MV) * SCALE_STEP_MV;
	return (struct scale){ (int32_t)low, (int32_t)max_i64(divide_up(high, SCALE_STEP_MV) * SCALE_STEP_MV,
		                                              low + SCALE_LEAST_MV) };
}

static bool names_cell(const struct status_faults *list, int number)
{
	for (const struct status_fault *fault = list->items; fault < list->items + list->count; fault++)
		if (fault->channel == number && strncmp(fault->name, "cell-", strlen("cell-")) == 0)
			return true;
	return false;
}

static void draw_cell(const struct status *status, struct scale scale, int index, int width)
{
	int32_t mv = status->cells_mv.values[index];
	bool known = mv != STATUS_UNKNOWN, bled = status_list_has(&status->balancing, index + 1);
	int permille = known ? (mv - scale.low_mv) * 1000 / (scale.high_mv - scale.low_mv) : 0;
	int digits = status->cells_mv.count > 99 ? 3 : 2;
	enum ink ink = !known || names_cell(&status->faults, index + 1) ? INK_BAD
	               : names_cell(&status->warnings, index + 1)       ? INK_WARN
	               : bled                                           ? INK_NOTE
	                                                                : INK_GOOD;

	if (width > 1) {
		put(INK_FAINT, "%*d", digits, index + 1);
		put(ink == INK_GOOD ? INK_PLAIN : ink, "%c%5s",
		    ink == INK_BAD || ink == INK_WARN ? '!'
		    : bled                            ? '*'
		                                      : ' ',
		    known ? fixed_rounded(mv, 3, 3).text : "?");
	}
	if (width >= BAR_COLUMNS) {
		put(INK_PLAIN, " ");
		put_bar(ink, width - digits - 9, permille);
	} else if (known) {
		put_level(ink, permille);
	} else {
		put(ink, "?");
	}
}

static int draw_runs(const struct status *status, struct scale scale, int top, int rows)
{
	int count = (int)status->cells_mv.count,
	    each = (int)max_i64((COLS - 5) / (RUN_CELLS + 1), 1) * RUN_CELLS;

	for (int i = 0; i < count && i / each < rows; i++) {
		if (i % each == 0) {
			move(top + i / each, 0);
			put(INK_FAINT, "%3d", i + 1);
		}
		put(INK_PLAIN, "%s", i % RUN_CELLS ? "" : " ");
		draw_cell(status, scale, i, 1);
	}
	return (int)min_i64(divide_up(count, each), rows);
}

static int draw_cells(const struct status *status, int top, int rows)
{
	const struct status_list *cells = &status->cells_mv;
	struct scale scale = scale_of(cells);
	struct grid grid = grid_for(top + 1, rows - 1, (int)cells->count, BAR_COLUMNS);

	move(top, 0);
	put(INK_FAINT, "Cells      ");
	if (status->cell_min_mv != STATUS_UNKNOWN)
		put(INK_PLAIN, "%s (%u) to %s (%u), %d mV apart  ",
		    fixed_rounded(status->cell_min_mv, 3, 3).text,
		    status_list_find(cells, status->cell_min_mv), in_volts(status->cell_max_mv, 3).text,
		    status_list_find(cells, status->cell_max_mv), status->cell_max_mv - status->cell_min_mv);
	if (scale.low_mv > 0)
		put(INK_FAINT, "bars %s-%s", fixed_rounded(scale.low_mv, 3, 2).text,
		    in_volts(scale.high_mv, 2).text);
	put(INK_NOTE, "%s", status->balancing.count ? "  * bled" : "");

	grid.width = grid.width < BAR_COLUMNS ? COLS / (int)divide_up(grid.count, grid.rows) : grid.width;
	if (grid.width <= NUMBER_COLUMNS + (grid.count > 99))
		return 1 + draw_runs(status, scale, grid.top, rows - 1);
	for (int i = 0; i < grid.count; i++) {
		go_to(grid, i);
		draw_cell(status, scale, i, grid.width);
	}
	return 1 + grid.rows;
}

static void draw_member(const struct status_member *member, int width)
{
	bool whole = status_member_is_whole(member);
	enum ink ink = member->state == STATE_SILENT || member->state == STATE_FAULT ? INK_BAD
	               : whole && !member->problem[0]                                ? INK_GOOD
	                                                                             : INK_WARN;
	int names = (int)clamp_i64(width - 17, 3, NAME_COLUMNS), end = getcurx(stdscr) + width - 1;
	size_t length = strlen(member->name);
	char standing[2 * STATUS_TEXT_MAX] = "";

	text_append(standing, sizeof(standing), "%s", state_name(member->state));
	if (width >= MEMBER_COLUMNS && member->problem[0])
		text_append(standing, sizeof(standing), ": %s", member->problem);

	/* Names mostly differ at their ends. */
	put(INK_PLAIN, "%-*s ", names, member->name + (length > (size_t)names ? length - (size_t)names : 0));
	if (width >= MEMBER_COLUMNS)
		put_bar(ink, 10, member->soc_permille);
	if (member->state != STATE_SILENT)
		put(INK_PLAIN, "%6s", in_percent(member->soc_permille).text);
	if (member->state != STATE_SILENT && width >= MEMBER_COLUMNS)
		put(INK_PLAIN, "%9s", in_volts(member->pack_mv, 2).text);
	if (member->state != STATE_SILENT && (whole || width >= MEMBER_COLUMNS))
		put(ink == INK_GOOD ? INK_PLAIN : ink, "%10s", in_amperes(member->current_ma).text);
	if (!whole || width >= MEMBER_COLUMNS)
		put(ink, " %.*s", (int)max_i64(end - getcurx(stdscr) - 1, 0), standing);
}

static int draw_members(const struct status *status, int top, int rows)
{
	struct grid grid = grid_for(top + 1, rows - 1, (int)status->members.count, MEMBER_COLUMNS + 1);

	move(top, 0);
	put(INK_FAINT, "Packs      ");
	put(INK_PLAIN, "%u of %u in full service, cells %s to %s",
	    status->members.count - status->members_out.count, status->members.count,
	    in_volts(status->cell_min_mv, 3).text, in_volts(status->cell_max_mv, 3).text);
	for (int i = 0; i < grid.count; i++) {
		go_to(grid, i);
		draw_member(&status->members.items[i], grid.width);
	}
	return 1 + grid.rows;
}

int grid_draw(const struct status *status, int top, int rows)
{
	int used = status->members.count    ? draw_members(status, top, rows)
	           : status->cells_mv.count ? draw_cells(status, top, rows)
	                                    : 0;

	return used + (used < rows - 1);
}
