/* What has changed, as entries for the log. */
#pragma once

#include "lib/config/config.h"
#include "lib/status/status.h"

/* An entry for each fault, warning and path that has changed. */
void log_changes(const struct status *before, const struct status *after);

/* An entry for each option that differs. */
void log_limits(const struct config *before, const struct config *after, const char *remark);

void log_complaints(const struct complaints *complaints);
