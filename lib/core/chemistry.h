/* What holds for every cell of a chemistry. */
#pragma once

#include <stdint.h>

enum chemistry {
	CHEMISTRY_NMC,
	CHEMISTRY_NCA,
	CHEMISTRY_LFP,
	CHEMISTRY_COUNT,
};

/* Indexed by chemistry, and ended by NULL. */
extern const char *const chemistry_names[CHEMISTRY_COUNT + 1];

/* No overvoltage limit may be higher. */
int32_t chemistry_ceiling_mv(enum chemistry chemistry);
int32_t chemistry_floor_mv(enum chemistry chemistry);
int32_t chemistry_nominal_mv(enum chemistry chemistry);

/* As far as the hardiest lithium-ion cells are rated. Most stop well short. */
#define CHEMISTRY_CHARGE_MIN_C (-20)
#define CHEMISTRY_CHARGE_MAX_C 65
#define CHEMISTRY_DISCHARGE_MAX_C 80

/* A guess at the state of charge of a resting cell; a poor one on LFP's plateau. */
int32_t chemistry_guess_permille(enum chemistry chemistry, int32_t cell_mv);
