/* Which cell model the estimator gets. It reads a file, so it is not for the control thread. */
#pragma once

#include "gauge/model/file.h"
#include "gauge/soc.h"

/* Complains if [gauge] model cannot be used. */
void model_check(const struct config *config, struct complaints *complaints);

/*
 * Starts soc with the configured model. A pack is not left unguarded for want of that: failing it, it gets
 * the built-in one, and *ret_error says why. Otherwise that is empty.
 */
void model_load(struct soc *soc, const struct config *config, struct model_error *ret_error);
