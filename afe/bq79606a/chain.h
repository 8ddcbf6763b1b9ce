/* What the driver's files share. Devices are counted from 0 at the base, by their place and not their
 * address. */
#pragma once

#include "afe/bq79606a/line.h"
#include "afe/bq79606a/registers.h"
#include "afe/current.h"
#include "lib/base/numbers.h"
#include "lib/config/chain.h"
#include "lib/hal/gpio.h"

#define SCAN_PERIOD_US (96 * US_PER_MS)
#define CONVERSION_US 1000

/* Temperatures, faults and sense wires are looked at in a visit. No device is believed for long after its
 * last. */
#define VISIT_PERIOD_US (950 * US_PER_MS)
#define VISIT_STANDS_US (1600 * US_PER_MS)

enum chain_stage {
	CHAIN_ASLEEP,
	CHAIN_WAKING,
	CHAIN_WAKING_FAR_SIDE,
	CHAIN_RUNNING,
};

/* Where a ring is broken, the devices beyond are reached from the other end, and addressed from there. */
enum side {
	SIDE_NEAR,
	SIDE_FAR,
	SIDE_COUNT,
};

enum comparator {
	COMPARATOR_OV,
	COMPARATOR_UV,
	COMPARATOR_OT,
	COMPARATOR_COUNT,
};

struct device {
	unsigned first_cell, cells;
	uint64_t visited_us; /* when it was last found sound; 0 if never, or if it has failed since */
	struct measurement temps[CHANNELS];
	uint8_t open_wires,
		passed_once; /* the cells that one spoils; of those, the ones that passed the last test */
	const char *failing; /* what it said of itself at its last visit */
	bool failed;         /* and at the one before */
	bool hot;
	uint64_t flagged_us[COMPARATOR_COUNT]; /* since when; NEVER while it is not */
	bool bleeds_even;                      /* or last did */
};

struct chain {
	struct afe afe; /* first, so that each converts to the other */
	const struct config *config;
	struct hal *hal;
	struct chain_layout layout;
	struct line line;
	bool gave_readings; /* in the last cycle */
	struct gpio_line wake, nfault;
	struct current_sensor current;
	struct device devices[CHAIN_DEVICES_MAX];

	enum chain_stage stage;
	uint64_t stage_us;   /* when it began, */
	uint64_t proceed_us; /* and until when it waits */
	unsigned failed_wakes;
	bool stretched;        /* the last pulse may have been */
	struct report silence; /* why the base is not heard, if it is not */

	unsigned reached[SIDE_COUNT]; /* how many devices; the base is on the near side */
	enum side facing;             /* SIDE_COUNT: not known */
	unsigned unbroken_at; /* the ring was found whole with this many, so that it is only short; or 0 */
	bool too_long;

	uint64_t missing; /* the devices that the last scan had no results from, or a set-up since did not
	                     find */
	unsigned bad_scans, idle_scans; /* in a row: that lack an answer, and a conversion */
	bool has_converted;             /* all of it, since it was woken */
	bool must_configure, lost_settings;
	bool just_configured;          /* the flags of the reset may not have been cleared yet */
	uint64_t settled_us, visit_us; /* the earliest for a scan, and when the next visit is due */
	uint64_t reset_news_us;
	bool nfault_was_low;
	unsigned nfault_unexplained; /* visits in a row */

	struct burst {
		struct cell_set asked, on;
		uint64_t ends_us; /* by the chips' own timers, at the latest; 0 if none is under way */
		uint64_t stopped_us;
		bool stopping;
	} burst;
};

/* One scan of the cells. */
struct scan {
	uint64_t answered, from; /* the devices that did; of those, the ones with fresh results */
	int32_t mv[CHAIN_DEVICES_MAX][CHANNELS];
};

static inline uint64_t chain_all(const struct chain *chain)
{
	return ONE(chain->layout.devices) - 1;
}

static inline uint64_t chain_reached(const struct chain *chain)
{
	return (ONE(chain->reached[SIDE_NEAR]) - 1) |
	       (chain_all(chain) & ~(ONE(chain->layout.devices - chain->reached[SIDE_FAR]) - 1));
}

/* From a change at the inputs to a result that was begun this long after it. The ADCs run by themselves. */
static inline uint64_t chain_result_after_us(int32_t ms)
{
	return (uint64_t)ms * US_PER_MS + 2 * (uint64_t)CONVERSION_US;
}

/* access.c: the devices that have been reached, on whichever side. */
MUST_CHECK bool chain_face(struct chain *chain, enum side side);
MUST_CHECK bool chain_ask(struct chain *chain, unsigned address, unsigned reg,
                          uint8_t *ret); /* of the side faced */
void chain_read(struct chain *chain, unsigned reg, size_t length, struct replies *ret); /* by device */
void chain_write(struct chain *chain, unsigned device, unsigned reg, const uint8_t *data, size_t length);
void chain_write_all(struct chain *chain, unsigned reg, const uint8_t *data, size_t length);
void chain_write_all_byte(struct chain *chain, unsigned reg, unsigned value);
void chain_scan(struct chain *chain, struct scan *ret);

/* wake.c: from any state to CHAIN_RUNNING, a step in each cycle. */
void chain_restart(struct chain *chain);
void chain_proceed(struct chain *chain, uint64_t now_us);

/* settings.c */
MUST_CHECK bool chain_configure(struct chain *chain);
unsigned chain_comm_ctrl(const struct chain *chain);
unsigned chain_base_ports(const struct chain *chain, enum side side);
void chain_clear_faults(struct chain *chain);
struct afe_trips chain_trips(const struct config *config);

/* visit.c */
void chain_visit(struct chain *chain, const struct scan *scan, uint64_t now_us);
struct measurement chain_temperature(const struct chain_config *config, double ratio);

/* bleed.c */
void burst_pause(struct chain *chain);
void burst_resume(struct chain *chain);
void burst_stop(struct chain *chain);
void burst_order_stop(struct line *line); /* of whatever the base reaches, unchecked */
int chain_set_bleeding(struct afe *afe, const struct cell_set *cells, struct cell_set *bleeding);

/* names.c: words for a report, which last. */
void chain_name_devices(const struct chain *chain);
const char *chain_device_name(unsigned device);
const char *chain_break_name(unsigned device); /* the first that is not reached from the base's high port */
const char *chain_cable_name(unsigned device); /* that leads up to it */
