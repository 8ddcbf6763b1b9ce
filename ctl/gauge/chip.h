/* The gauge's commands, its access levels and its blocks of data flash. */
#pragma once

#include "ctl/gauge/job.h"

#define STATUS_QEN BIT(0)
#define STATUS_VOK BIT(1)
#define STATUS_RUP_DIS BIT(2)
#define STATUS_BCA BIT(10)
#define STATUS_CCA BIT(11)
#define STATUS_CALEN BIT(12)
#define STATUS_SS BIT(13)
#define STATUS_FAS BIT(14)

#define PACK_TEMPS BIT(0)
#define PACK_VOLTSEL BIT(11)
#define PACK_SCALED BIT(13)

/* Of Update Status. */
#define LEARNED_QMAX BIT(0)
#define LEARNED_ALL BIT(1)
#define LEARNING_ENABLED BIT(2)

#define THRESHOLD "Flash Update OK Cell Volt"

#define INTERNAL_DIVIDER 5000
#define FLASH_CELL_MV 2800

static inline double threshold_by_ti(double cells, double divider)
{
	return FLASH_CELL_MV * cells * INTERNAL_DIVIDER / divider;
}

/* In the gauge's own units, which a big pack's scale has yet to multiply. */
struct gauge_readings {
	int32_t mv, ma, decidegrees;
	unsigned percent, max_error_percent, flags, update_status;
	unsigned state_s, passed_mah, grid;
};

/* One transfer, with a few tries. It says nothing; but chip_lost() can, of its result. */
MUST_CHECK int chip_transfer(struct job *job, struct gauge_transfer *transfer);
MUST_CHECK int chip_read(struct job *job, unsigned reg, uint8_t *ret, size_t length);
bool chip_lost(struct job *job, int error);

static inline void chip_wait(struct job *job, unsigned ms)
{
	job->port->wait_ms(job->port, ms);
}

/* Takes the port, and waits for a gauge that is starting. Returns the address that answers, or 0. */
unsigned chip_find(struct job *job);

/* Finds it, refuses any other chip, and reaches that level at least. chip_close() seals it again if it was.
 */
MUST_CHECK bool chip_open(struct job *job, enum access least);
MUST_CHECK bool chip_close(struct job *job);

MUST_CHECK bool chip_order(struct job *job, enum gauge_subcommand subcommand);
MUST_CHECK bool chip_ask(struct job *job, enum gauge_subcommand subcommand, unsigned *ret);
MUST_CHECK bool chip_measure(struct job *job, struct gauge_readings *ret); /* at most once a second */

/* Puts new values into effect. Returns with the same access, and fresh readings. */
MUST_CHECK bool chip_reset(struct job *job);

/* *ret: whether the gauge is now as asked. */
MUST_CHECK bool chip_set_calibration_mode(struct job *job, bool on, bool *ret);

/* blocks.c. The keys are read only with full access. */
MUST_CHECK bool chip_read_image(struct job *job);

/* Writes the bytes of that block in which `wanted` differs from job->image. *ret: whether they have been
 * stored. */
MUST_CHECK bool chip_write_block(struct job *job, unsigned block, const struct image *wanted, bool *ret);
