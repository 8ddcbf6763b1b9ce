/* The bq76920, bq76930 and bq76940. See afe.h for what these promise. */
#pragma once

#include "afe/afe.h"

void bq769x0_check(const struct config *config, struct complaints *complaints);
struct afe *bq769x0_new(const struct config *config, struct hal *hal, enum hal_claim claim);
void bq769x0_examine(const struct config *config, struct hal *hal, struct findings *findings);
