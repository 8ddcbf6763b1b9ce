/* Copies of the configuration that bmsd runs with, so that the safe state does not depend on the file. */
#pragma once

#include "lib/config/config.h"

/* Under the unit's runtime folder, which is memory. */
void in_use_save_for_this_boot(const struct config *config);

/* In the store, or beside a file that is not the usual one. It waits for the disk. */
void in_use_save_for_good(const struct config *config);

/*
 * Replaces *config, as read from its file, with a copy if that is the better guide to the board. Returns the
 * copy's path then, and otherwise NULL.
 */
const char *in_use_prefer(struct config *config, bool file_is_valid);
