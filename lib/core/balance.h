/* Which cells to bleed. It goes in rounds: a pause, a decision on undisturbed readings, and bleeding. */
#pragma once

#include "lib/core/moment.h"

enum balance_state {
	BALANCE_LEVEL,    /* no cell needs it, or this is not the time */
	BALANCE_BLEEDING, /* or pausing to measure */
	BALANCE_HOT,
	BALANCE_BARRED, /* by a fault, a doubtful reading or the configuration */
};

struct balance {
	enum balance_state state;
	struct cell_set cells;    /* to be bled now */
	struct cell_set ahead;    /* being brought level, whether or not it is their turn */
	struct cell_set asked;    /* by hand, in place of our own choice */
	struct cell_set suspects; /* found ahead once, and to be looked at again */
	uint64_t confirm_us;      /* then; 0 if there are none */
	bool by_hand;
	bool hot;
	uint64_t asked_us;
	uint64_t chosen_us;
	uint64_t disturbed_us; /* when a cell was last seen bleeding */
	int64_t bled_nc[CELLS_MAX];
};

#define BALANCE_ROUND_US (20 * US_PER_S)

/* Should whoever asked have gone away, a cell is not drained to its floor. */
#define BALANCE_ASKED_US (60 * US_PER_MIN)

void balance_step(struct balance *balance, const struct moment *now, const struct front_end *front_end,
                  bool barred);

/* cells: NULL gives the choice back. Rule 6 binds a request as it does our own choice. */
void balance_ask(struct balance *balance, const struct cell_set *cells, uint64_t now_us);
