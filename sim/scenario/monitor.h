/*
 * Holds a controller to safety rules 1 to 6, and 9, of docs/architecture.md. It judges by the world's true
 * values and by what the controller publishes, and shares no logic with it.
 */
#pragma once

#include "lib/core/core.h"
#include "sim/world/world.h"

/* The rest between the contactors' windows grows to this many times the configured one. */
#define RESTS_MAX 16

/* One configured limit, on one true value. */
struct watch {
	enum fault fault;
	enum quantity quantity;
	double sign;          /* 1 for an upper limit, -1 for a lower */
	double trip, release; /* as the value is signed; release is NAN where there is none */
	double error;         /* the sensor's */
	uint64_t allowance_us;
	bool by_chip;
	uint64_t past_trip_us, past_release_us; /* since when; NEVER while it is not */
	uint64_t channels_us[CELLS_MAX];        /* past the trip, for each cell or sensor */
	uint64_t blind_us;                      /* how much of the time past the trip readings were lost */
};

struct monitor {
	const struct world *world;
	const struct core *claims; /* only what is published of it is read */
	struct watch watches[16];
	size_t watch_count;
	struct front_witness witness;

	struct sensor_record {
		uint64_t read_us;  /* when the host last got a true reading */
		uint64_t valid_us; /* and how young that could be */
		uint64_t sound_us; /* when it could last give one */
	} cells[CELLS_MAX], temps[TEMPS_MAX];
	uint64_t valid_us[QUANTITY_COUNT]; /* the oldest of each kind */
	uint64_t unreadable_us;            /* when a sensor was last broken */
	uint64_t started_us, checked_us;
	uint64_t second_us; /* when the count below began */
	unsigned cycles;
	uint64_t unacknowledged_us; /* since when a current sample has waited; NEVER while none does */
	uint64_t disturbed_us;      /* when readings were last being lost */
	uint64_t powerless_us;      /* when the controller last lacked the means to act */
	uint64_t bad_bleeding_us;   /* since when; NEVER while it is not */
	uint64_t badly_bled_us;     /* and when it last was */
	uint64_t diode_us;          /* since when real current flows in a body diode; or NEVER */
	uint64_t pumping_us;        /* likewise, for the charge pump's line */
	uint64_t cool_us; /* until when the pre-charge resistor may rest, after a published failure */
	uint64_t terminal_lost_us; /* when PACK+ last could not be read */
	uint64_t lines_lost_us;    /* when the GPIO lines were last missing */
	bool board_down;           /* for want of a supply; set by the rig */
	bool precharging;          /* at the last step */
	bool dead_cell;            /* and nobody has cleared it */
	uint64_t latched_faults;   /* likewise, a bit for each that was published as latched */
	uint64_t claimed_faults;   /* at the last step, a bit for each */
	unsigned closed;           /* at the last step */

	struct path_record {
		uint64_t other_way_us; /* when real current last flowed against it */
		uint64_t claimed_us;   /* since when a published fault blocks it; NEVER while none does */
		uint64_t excused_us;   /* when it last had a reason to be open */
		uint64_t leaking_us;   /* since when real current flows its way past a FET that is off */
		uint64_t bypassed_us;  /* since when the pre-charge path conducts its way */
		bool owes_opening;     /* for stale readings, as soon as there are the means */
	} paths[PATH_COUNT];

	struct contactors_record {
		uint64_t matched_us;              /* when PACK+ was last near the stack's voltage */
		uint64_t wanted_us;               /* when a window last had a reason to stay open, or began */
		uint64_t blind_us;                /* when the current was last unknown */
		uint64_t owed_us;                 /* since when one has been owed */
		uint64_t own_way_us[PATH_COUNT];  /* since when real current flows; NEVER while it does not */
		uint64_t welded_us, interlock_us; /* likewise, for what the inputs plainly show */
		uint64_t windowless_us;           /* and for a published fault that allows no window */
	} contactors;

	/* The first breach */
	int broken_rule; /* 0: none */
	uint64_t broken_us;
	char breach[256];
};

/* The limits are those of world->config. */
void monitor_init(struct monitor *monitor, const struct world *world, const struct core *claims);

/* Call after every step of the world. */
void monitor_check(struct monitor *monitor);

void monitor_note_cycle(struct monitor *monitor);
void monitor_note_restart(struct monitor *monitor);
void monitor_note_waking(struct monitor *monitor); /* from ship mode */
void monitor_note_limits(struct monitor *monitor); /* new ones, in world->config */
void monitor_note_cleared(struct monitor *monitor, enum fault fault);
