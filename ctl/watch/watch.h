/* What the parts of `bmsctl watch` share. */
#pragma once

#include <curses.h>

#include "ctl/ctl.h"

enum ink {
	INK_PLAIN,
	INK_GOOD,
	INK_WARN,
	INK_BAD,
	INK_NOTE,
	INK_FAINT,
	INK_STRONG,
};

/* screen.c. stale_s: for how long the status has had no successor, or -1. With none yet, status is NULL. */
void screen_set_up(void);
void screen_draw(const struct status *status, int stale_s);

/* At the cursor, and cut off at the edge. */
void put(enum ink ink, const char *format, ...) PRINTF_LIKE(2, 3);

/* permille: how full it is. */
void put_bar(enum ink ink, int columns, int permille);
void put_level(enum ink ink, int permille);

/* grid.c. The cells, or a rack's packs, in as much detail as fits these rows. Returns how many it used. */
int grid_draw(const struct status *status, int top, int rows);
