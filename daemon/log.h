/* Messages for the journal, or for a terminal. Main thread only. */
#pragma once

#include <syslog.h>

#include "lib/config/config.h"
#include "lib/status/status.h"

/* priority: LOG_ERR, LOG_WARNING, LOG_NOTICE or LOG_INFO. */
void log_say(int priority, const char *format, ...) PRINTF_LIKE(2, 3);

/* A line for each fault, warning and path that has changed. */
void log_changes(const struct status *before, const struct status *after);

void log_complaints(const struct complaints *complaints);

/* A line for each option that differs. */
void log_limits(const struct config *before, const struct config *after, const char *remark);
