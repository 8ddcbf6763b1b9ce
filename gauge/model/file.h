/* Cell models as JSON files, and the ones that are built in. */
#pragma once

#include <stdio.h>

#include "gauge/model/model.h"
#include "lib/base/macros.h"
#include "lib/core/chemistry.h"

#define MODEL_KIND "bmsd cell model"

struct model_error {
	char text[256];
};

MUST_CHECK bool model_read(const char *path, struct cell_model *ret, struct model_error *ret_error);

/* The files of etc/models, which are in the program so that it cannot be without them. */
MUST_CHECK bool model_built_in(enum chemistry chemistry, struct cell_model *ret,
                               struct model_error *ret_error);

MUST_CHECK bool model_write(const struct cell_model *model, FILE *stream);

/* NMC and NCA are too alike to tell apart. */
bool model_suits(const struct cell_model *model, enum chemistry chemistry);
