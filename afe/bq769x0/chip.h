/* The driver's state, and what its files ask of each other. */
#pragma once

#include "afe/bq769x0/bus.h"
#include "afe/bq769x0/registers.h"
#include "afe/bq769x0/trips.h"
#include "afe/coulomb.h"
#include "lib/hal/gpio.h"

#define XREADY_WORDS "the chip reports an internal fault (XREADY)"

#define POLL_US (200 * US_PER_MS) /* with no edges, this still meets every sample */

/* Until then the registers hold zeros, or a die temperature that would pass for a thermistor's. */
#define CELLS_SETTLE_US (850 * US_PER_MS)
#define TEMPS_SETTLE_US (2200 * US_PER_MS)

struct bq769x0 {
	struct afe afe; /* first, so that each converts to the other */
	const struct config *config;
	struct bq769x0_bus bus;
	struct gpio_line alert, wake;
	unsigned groups;
	uint16_t inputs;
	struct bq769x0_trim trim;
	struct coulomb_counter coulombs;

	uint8_t settings[CONTROL_REGISTERS]; /* what set-up wrote */
	uint8_t seen[CONTROL_REGISTERS];     /* what was last read */
	bool answered;                       /* in this cycle, so that `seen` is of use */

	uint64_t take_over_by_us; /* it is not seen yet, and an earlier bmsd may have left the load on */
	bool inherited;           /* it had, and so its readings need no time to settle */
	bool handed_over;         /* and the core has been told */
	bool set_up;
	bool pulsed;          /* on TS1, since the set-up */
	unsigned setup_tries; /* since it was last armed */
	const char *setup_problem;
	unsigned retune_tries;  /* left, while the trips in the chip are not yet those of `settings` */
	uint64_t measuring_us;  /* since when its readings have been on their way */
	uint64_t xready_us;     /* when DEVICE_XREADY was first seen; NEVER while it is clear */
	bool after_xready;      /* and not armed since */
	uint64_t reset_news_us; /* until when the last reset is worth a warning */
	uint64_t wake_us;       /* from when silence calls for a wake pulse */
};

/* setup.c */
MUST_CHECK int bq769x0_look(struct bq769x0 *chip);   /* fills in `seen` */
MUST_CHECK int bq769x0_set_up(struct bq769x0 *chip); /* fails only for the bus: see set_up for the rest */
MUST_CHECK int bq769x0_read_trim(struct bq769x0_bus *bus, struct bq769x0_trim *ret);
int bq769x0_expect_limits(struct afe *afe, const struct config *limits);
MUST_CHECK int bq769x0_retune(struct bq769x0 *chip);
MUST_CHECK int bq769x0_take_over(struct bq769x0 *chip); /* as bq769x0_set_up(), if the load is on */
bool bq769x0_settings_intact(const struct bq769x0 *chip);
MUST_CHECK int bq769x0_pulse_wake(struct bq769x0 *chip);
MUST_CHECK int bq769x0_make_safe(struct afe *afe, unsigned keep);

/* fets.c */
MUST_CHECK int bq769x0_pass_on_trips(struct bq769x0 *chip);                /* returns their bits */
bool bq769x0_take_late_trips(struct bq769x0 *chip, struct sample *sample); /* true: one is new */
MUST_CHECK int bq769x0_take_trips(struct bq769x0 *chip, struct sample *sample);
MUST_CHECK int bq769x0_set_switches(struct afe *afe, unsigned paths, bool may_close, unsigned *closed);

/* bleed.c */
MUST_CHECK int bq769x0_set_bleeding(struct afe *afe, const struct cell_set *cells, struct cell_set *bleeding);

/* ship.c */
MUST_CHECK int bq769x0_ship(struct afe *afe);
enum afe_sleep bq769x0_look_in(struct afe *afe, uint64_t now_us);
