/* Copies of the configuration that bmsd runs with, so that the safe state never depends on the file itself.
 */
#pragma once

#include "lib/config/config.h"

/* The unit's folder under /run, for a bmsd with this configuration file; NULL if it has none. */
const char *runtime_folder(const char *file);

/* The first needs no disk. */
void in_use_save_for_this_boot(const struct config *config);
void in_use_save_for_good(const struct config *config);

/* False, with *ret untouched, if there is no such copy of that file. */
MUST_CHECK bool in_use_load_of_this_boot(const char *file, struct config *ret);
MUST_CHECK bool in_use_load_of_any_boot(const char *file, struct config *ret);
