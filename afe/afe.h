/* An analog front end: whatever measures the cells, behind one interface. */
#pragma once

#include <errno.h>

#include "lib/base/findings.h"
#include "lib/config/config.h"
#include "lib/core/sample.h"
#include "lib/hal/hal.h"

/* The trips that the chip makes by itself. */
struct afe_trips {
	int32_t overvoltage_mv, overvoltage_delay_ms;
	int32_t undervoltage_mv, undervoltage_delay_ms;
	int32_t overcurrent_ma, overcurrent_delay_ms;
	int32_t short_circuit_ma, short_circuit_delay_us;
};

/* As configured, before a chip rounds them. */
struct afe_trips afe_wanted_trips(const struct config *config);

/* In a longer gap, the currents at its ends say nothing about its middle, and the paths were open. */
#define BRIDGE_MAX_US (3 * US_PER_S)

/* What a driver knows besides the sample. The counts run from bmsd's start. */
struct afe_facts {
	bool trips_applied;
	struct afe_trips trips; /* as the chip really took them */
	int64_t charge_nc;      /* net charge into the pack; 1 nC is 1 mA for 1 us */
	uint32_t lost_samples;  /* of current */
	uint32_t bus_errors;
	uint32_t resets;       /* times the chip was found to have lost its settings */
	struct afe_insides {   /* as last read */
		bool answered; /* every driver sets this, since ship mode depends on it */
		uint8_t status, control1, control2; /* the rest is for TI's own tools */
		int32_t gain_uv, offset_mv;
	} insides;
};

/* What a chip that was to sleep is found to be doing. */
enum afe_sleep {
	AFE_SLEEPS,
	AFE_NEVER_SLEPT,
	AFE_WOKEN,
};

struct afe;

struct afe_ops {
	/*
	 * Adds what it can learn now to a zeroed sample. Finds, wakes and sets up the chip as needed.
	 * Unless the chip is armed, it reports afe-silent or afe-internal to say why.
	 */
	void (*sample)(struct afe *afe, uint64_t now_us, struct sample *sample);
	/*
	 * Call after each sample. Opens the chip's FETs but for these paths, which it closes if it may and
	 * otherwise leaves as they are. *closed gets what the chip confirms, and is untouched if it cannot be
	 * asked. -EAGAIN: a path is open that a trip, or may_close, keeps so.
	 */
	int (*set_switches)(struct afe *afe, unsigned paths, bool may_close, unsigned *closed);
	/* Call after set_switches(). *bleeding is kept as *closed is, and -EIO means the same. */
	int (*set_bleeding)(struct afe *afe, const struct cell_set *cells, struct cell_set *bleeding);
	/*
	 * Call before the driver's configuration takes these limits. From the next sample on the chip gets
	 * its new trips, with no FET moved. -ERANGE if this very chip cannot reach them.
	 */
	int (*expect_limits)(struct afe *afe, const struct config *limits);
	/*
	 * Opens the FETs and stops balancing, whatever state the chip was left in. Those of `keep` stay
	 * closed if they are, and the chip is guarding them. Returns those that do.
	 */
	int (*make_safe)(struct afe *afe, unsigned keep);
	/* As make_safe(), and puts the chip to sleep, which may cut the board's supply. */
	int (*ship)(struct afe *afe);
	/* In place of sample() from then on: it neither wakes the chip nor writes to it. */
	enum afe_sleep (*look_in)(struct afe *afe, uint64_t now_us);
	void (*free)(struct afe *afe);
};

struct afe {
	const struct afe_ops *ops;
	struct front_end front_end;
	struct afe_facts facts;

	/* May be set. Is told in the midst of sample() of paths that the chip has just opened by itself. */
	void (*follow_trip)(void *context, unsigned paths);
	void *follow_context;

	uint64_t due_us; /* sample again by then, */
	int hint_fd;     /* or sooner if this is readable; -1 if there is none */
};

/* Whether set_switches() got to see the FETs. With -EIO it did, and they would not follow. */
static inline bool afe_saw_switches(int result)
{
	return result == 0 || result == -EAGAIN || result == -EIO;
}
