/* How a pack's cells are shared out among the devices of a daisy chain. */
#pragma once

#include "lib/config/config.h"

#define CHAIN_DEVICE_CELLS_MIN 3
#define CHAIN_DEVICE_CELLS_MAX 6
#define CHAIN_MONITORS_MAX 51
#define CHAIN_DEVICES_MAX (CHAIN_MONITORS_MAX + 1) /* with a bridge */

/* From the base on. A bridge has no cells. */
struct chain_layout {
	unsigned devices, monitors;
	uint8_t cells[CHAIN_DEVICES_MAX];
	unsigned thermistors; /* on each monitor */
};

/* Returns NULL, or what is wrong with [chain] layout and how to mend it. */
MUST_CHECK const char *chain_layout_of(const struct config *config, struct chain_layout *ret);
