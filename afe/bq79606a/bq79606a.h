/* A daisy chain of BQ79606A on a serial port. afe.h says what each call does. */
#pragma once

#include "afe/afe.h"

void bq79606a_check(const struct config *config, struct complaints *complaints);
struct afe *bq79606a_new(const struct config *config, struct hal *hal, enum hal_claim claim);
void bq79606a_examine(const struct config *config, struct hal *hal, struct findings *findings);
