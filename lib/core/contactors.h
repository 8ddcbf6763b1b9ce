/*
 * Contactors, in place of switching.h's FETs. Both paths go through them, so whatever blocks one opens both.
 * To let an empty pack be charged and a full one discharged, they close again for a window now and then.
 */
#pragma once

#include "lib/core/moment.h"
#include "lib/core/switching.h"

/* Stored recordings rely on the order. */
enum contactor_stage {
	CONTACTORS_OPEN,
	CONTACTORS_WAITING, /* to close, having only just opened */
	CONTACTORS_NEGATIVE,
	CONTACTORS_PRECHARGE,
	CONTACTORS_POSITIVE,
	CONTACTORS_CLOSED,
};

struct contactors {
	enum contactor_stage stage;
	uint64_t stage_us, opened_us; /* when it began, and when they last opened */
	unsigned coils;               /* as last seen */
	uint64_t moved_us[CONTACTOR_COUNT];

	unsigned window;    /* the blocked path, while a window is open or being opened */
	uint64_t used_us;   /* when current last flowed the other way in it, or it began */
	uint64_t next_us;   /* the earliest for another; 0 while nothing is blocked */
	unsigned fruitless; /* rests since current last flowed in a window */
	bool awaits_window; /* as of the last step */
};

struct contactor_inputs {
	struct switching_inputs switching; /* `doubted` leaves out the faults that are active */
	unsigned passing; /* the paths that are blocked by nothing but what may pass with use or time */
};

/* Before the faults are stepped. Adds switch-stuck and contactor-failed, by the auxiliary contacts. */
void contactors_watch(struct contactors *contactors, const struct moment *now, struct report *reports);

struct switching contactors_step(struct contactors *contactors, const struct moment *now,
                                 const struct contactor_inputs *inputs);

static inline bool contactors_are_closing(const struct contactors *contactors)
{
	return contactors->stage != CONTACTORS_OPEN && contactors->stage != CONTACTORS_CLOSED;
}
