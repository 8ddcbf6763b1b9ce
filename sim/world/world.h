/* All that lies outside bmsd: the pack, the chips and the wires between them. It has no clock of its own. */
#pragma once

#include "lib/config/chain.h"
#include "lib/hal/hal.h"
#include "sim/chips/bq34z100.h"
#include "sim/chips/bq76200.h"
#include "sim/chips/bq769x0.h"
#include "sim/chips/bq79606a.h"
#include "sim/chips/ivt-s.h"
#include "sim/chips/lmt01.h"
#include "sim/world/contactor.h"
#include "sim/world/front.h"
#include "sim/world/inverter.h"
#include "sim/world/onlooker.h"

/* The enable lines come first, in the order of the paths. */
enum world_line {
	WORLD_CHARGE,
	WORLD_DISCHARGE,
	WORLD_COIL, /* one for each contactor */
	WORLD_NEGATIVE = WORLD_COIL + CONTACTOR_NEGATIVE,
	WORLD_POSITIVE = WORLD_COIL + CONTACTOR_POSITIVE,
	WORLD_PRECHARGE = WORLD_COIL + CONTACTOR_PRECHARGE, /* or its FET */
	WORLD_PUMP,
	WORLD_DIVIDER,
	WORLD_WAKE,
	WORLD_POWER_HOLD,
	WORLD_HEARTBEAT,
	WORLD_LED,
	WORLD_OUTPUTS = WORLD_LED + CONFIG_LEDS,
	WORLD_ALERT = WORLD_OUTPUTS,
	WORLD_BUTTON,
	WORLD_PRESENT,
	WORLD_COMMS,
	WORLD_MAINS,
	WORLD_NFAULT,
	WORLD_INTERLOCK,
	WORLD_CONTACT, /* likewise */
	WORLD_LINES = WORLD_CONTACT + CONTACTOR_COUNT
};

struct bus_fault {
	bool silent;
	double corrupt_share;
};

/* A daisy chain, and the current sensor that it needs. */
struct high_voltage {
	struct chain_layout layout;
	struct bq79606a_emu *chain;
	struct ivt_s_emu sensor;       /* a file shows its current and its state too */
	uint64_t opened_us[CELLS_MAX]; /* when each sense wire did; NEVER while it is whole */
	bool failing[CHAIN_DEVICES_MAX];
	bool garbles_reply, stretches_wake; /* the next one */
};

struct world {
	const struct config *config;
	uint64_t now_us;
	struct pack pack;
	const struct front *front;
	struct front_pins pins; /* as last followed */
	struct bq769x0_emu_part part;
	struct bq769x0_emu *afe; /* NULL with a chain */
	struct high_voltage high_voltage;
	struct bq34z100_emu *gauge; /* answers only if one is configured */

	struct bq76200_emu driver; /* its pump matters only on a board that has the line */
	struct contactor_emu contactors[CONTACTOR_COUNT];
	struct lmt01_emu lmt01s[CONFIG_THERMOMETERS_MAX];
	struct inverter inverter;
	struct onlooker onlooker;

	bool lines[WORLD_LINES]; /* whether each is active */
	unsigned edges;          /* a bit for each line that has had one, until someone takes it */
	unsigned enabled;        /* paths that are told to conduct */
	unsigned closings[PATH_COUNT];
	uint64_t heartbeats;  /* edges */
	uint64_t switched_us; /* when a FET or a bleed resistor last moved */
	double broken_ma;     /* the current as the last path last opened */
	bool divider_on;
	bool charger_wakes; /* the chip, as it is plugged in */
	uint64_t inrush_until_us;
	uint64_t thermometer_read_us[CONFIG_THERMOMETERS_MAX];

	/* Injected failures */
	struct bus_fault afe_link, gauge_link;
	bool gpio_missing, alert_cut, xready_lasts, adc_missing, mains_file_missing;
	unsigned welded;                               /* paths */
	double adc_error, shunt_error, gauge_error;    /* as shares */
	double gauge_divider_error, gauge_shunt_error; /* likewise */
	double shunt_offset_uv;
	uint64_t adc_takes_us, thermometer_takes_us;
	uint64_t silence_takes_us; /* the adapter's time-out, for each transfer to a silent monitor chip */
	uint64_t override_until_us;
	uint64_t spoiled_us;       /* when noise or silence last spoiled a transfer to the monitor chip */
	uint64_t stalled_until_us; /* the end of the last transfer that was held up */

	uint64_t solved_us;   /* how far the cells have been brought */
	uint64_t bus_idle_us; /* since when */
	uint64_t afe_bytes;   /* to and from a bq769x0, with the addresses */
	uint64_t random;

	void (*observer)(void *context); /* called after every step */
	void *observer_context;
};

/* The board is as the configuration says, and config must outlive it. */
MUST_CHECK int world_init(struct world *world, const struct config *config);
void world_free(struct world *world);

/* What the gauge is truly wired to. */
struct bq34z100_emu_board world_gauge_board(const struct world *world);

/* When something may next change by itself. */
uint64_t world_next_event_us(const struct world *world);

/* Moves on to the next event, or to until_us if that is sooner. */
void world_step(struct world *world, uint64_t until_us);
void world_advance(struct world *world, uint64_t until_us);

/* Call after changing the pack, a chip or an injected failure by hand. */
void world_refresh(struct world *world);

/* Call after talking to a chip: a FET or ALERT may have moved. */
void world_follow_pins(struct world *world);

/* The limits, as an inverter gets them once a second. */
void world_hear_limits(struct world *world, struct bounds limits);

/* A board with a power-hold line lives on that line, or on the monitor chip's REGOUT. */
bool world_board_is_powered(const struct world *world);

/* Whether a chip's voltage trips are within the configured margin of bmsd's own. */
bool world_backstops_hold(const struct world *world, double ov_mv, double uv_mv);

/* switchgear.c. by_afe: the paths that the chip's pins turn on. Sets world->enabled. */
struct conducting {
	unsigned paths;
	bool precharge, divider;
};

struct conducting switchgear_step(struct world *world, unsigned by_afe);
uint64_t switchgear_next_event_us(const struct world *world);

/* lines.c. The configuration's name for a line; empty if the board has none. */
const char *world_line_name(const struct world *world, enum world_line line);
bool world_line_level(const struct world *world, enum world_line line);

/* The line that has this name and suits this role, or a negative errno. */
int world_find_line(const struct world *world, const char *name, enum line_role role);
MUST_CHECK int world_drive_line(struct world *world, enum world_line line, bool high);
void world_move_line(struct world *world, enum world_line line, bool high); /* and refresh afterwards */

/* bus.c. No time passes: *ret_stretch_us says how long a chip held the clock, beyond the bytes' own time. */
MUST_CHECK int world_transfer(struct world *world, uint8_t address, const uint8_t *out, size_t out_len,
                              uint8_t *in, size_t in_len, uint64_t *ret_stretch_us);

/* The chain's serial line. No time passes here either. */
void world_serial_write(struct world *world, const uint8_t *bytes, size_t length, unsigned baud);
size_t world_serial_read(struct world *world, uint8_t *ret, size_t size, unsigned baud);

/* sysfs.c. As the HAL's file_read(), at a time that may be a little ahead of the world's. No time passes. */
MUST_CHECK int world_read_file(struct world *world, const char *path, uint64_t at_us, char *text, size_t size,
                               uint64_t *ret_takes_us);
