/* What the fuzz targets share. */
#pragma once

#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/system.h"
#include "lib/config/config.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The caller frees it. */
char *as_text(const uint8_t *data, size_t size);

/* A file with these bytes, until the next call. */
const char *as_file(const uint8_t *data, size_t size);

#define PROFILE_PATH(name) SOURCE_ROOT "/etc/profiles/" name ".conf"
void load_profile(const char *path, struct config *ret);
