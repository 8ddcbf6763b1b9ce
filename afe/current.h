/*
 * The pack's current, for a front end that measures none: an IVT-S on CAN, or a file of the kernel's. No
 * comparator watches it, so the fast trips are made here, on each single result.
 */
#pragma once

#include "afe/afe.h"
#include "afe/ivt-s.h"
#include "lib/hal/polled.h"

/* The least that a sample's mean may cover. */
#define CURRENT_WINDOW_US IVT_S_PERIOD_US

struct current_sensor {
	const struct config *config;
	struct hal *hal;

	struct polled file;
	uint64_t taken_us; /* when the file's reading that was last passed on was asked for */

	bool listening;
	struct hal_handle bus;
	uint64_t listened_us, retry_us;
	struct ivt_s_track {
		bool counting;
		unsigned counter;
	} tracks[IVT_S_CHANNELS];
	int32_t terminal_mv;
	uint64_t terminal_us; /* 0 if there has been none */

	uint64_t valid_us; /* of the last mean, or else when we started */
	bool has_counted;
	uint64_t overloaded_us; /* for which results have been past the fast trip */
	struct report trouble;  /* since the last mean */
};

/* Touches no device. config and hal must outlive it. */
void current_sensor_init(struct current_sensor *sensor, const struct config *config, struct hal *hal);
void current_sensor_close(struct current_sensor *sensor);

/* Never blocks. Adds the mean since the last call to the sample and to afe's count, and PACK+ if it measures
 * that. */
void current_sensor_sample(struct current_sensor *sensor, struct afe *afe, uint64_t now_us,
                           struct sample *sample);
