/* The bq34z100-G1 fuel gauge. bmsd only reads it, so it may be sealed, and it decides nothing. */
#pragma once

#include "gauge/bq34z100-commands.h"
#include "lib/config/config.h"
#include "lib/core/sample.h"
#include "lib/hal/i2c.h"

#define GAUGE_NO_TIME (-1)
#define GAUGE_TRANSFER_MAX 128

struct gauge_values {
	bool known; /* false: none of the rest holds */
	int32_t soc_percent, max_error_percent, health_percent;
	int32_t remaining_mah, full_mah;
	int32_t cycles;
	int32_t flags;                     /* the chip's Flags() word */
	int32_t to_empty_min, to_full_min; /* or GAUGE_NO_TIME */
};

struct bq34z100 {
	const struct config *config;
	struct i2c_device device, rom;
	bool lent; /* to another program, whose transfers are the only ones meanwhile */
	struct gauge_values values;
	unsigned next_block;
	unsigned good_blocks, failures; /* each in a row */
	int error;                      /* of the last transfer */
	bool slow;
	uint64_t due_us;
	uint64_t rested_us; /* after a borrower's transfer has stalled, the next should wait until then */
};

/* A write of a register's number and data; or a read from that register. */
struct gauge_transfer {
	uint8_t address; /* the usual one, or ROM mode's */
	uint8_t out[GAUGE_TRANSFER_MAX];
	size_t out_len, in_len;
	uint8_t in[GAUGE_TRANSFER_MAX];
};

bool gauge_transfer_only_asks(const struct gauge_transfer *transfer);

/* Touches no device. config and hal must outlive the gauge. */
void bq34z100_init(struct bq34z100 *gauge, const struct config *config, struct hal *hal);
void bq34z100_close(struct bq34z100 *gauge);

/* Makes one transfer if one is due, and never more: the gauge may stall the bus for most of a second. */
void bq34z100_step(struct bq34z100 *gauge);

/* As i2c_read() or i2c_write(). */
MUST_CHECK int bq34z100_carry(struct bq34z100 *gauge, struct gauge_transfer *transfer);

/* Adds its present troubles to the sample. */
void bq34z100_report(const struct bq34z100 *gauge, struct sample *sample);
