/* Picks the driver for the configured chip. */
#pragma once

#include "afe/afe.h"

/* Checks the values against each other and against the chip. Touches no device. False if it complained. */
bool afe_check_config(const struct config *config, struct complaints *complaints);

/* The same, where a rack will not do. */
MUST_CHECK bool afe_check_pack_config(const struct config *config, struct complaints *complaints);

/* Touches no device either. config and hal must outlive the result, which is NULL if memory ran out. */
struct afe *afe_new(const struct config *config, struct hal *hal, enum hal_claim claim);

/* Says which chip answers, and whether its cells are as configured. It may run beside a bmsd. */
void afe_examine(const struct config *config, struct hal *hal, struct findings *findings);
