#include "lib/core/chemistry.h"

#include <stddef.h>

#define CURVE_POINTS 13

const char *const chemistry_names[CHEMISTRY_COUNT + 1] = {
	[CHEMISTRY_NMC] = "nmc",
	[CHEMISTRY_NCA] = "nca",
	[CHEMISTRY_LFP] = "lfp",
};

static const int32_t curve_permille[CURVE_POINTS] = { 0,   50,  100, 200, 300, 400, 500,
	                                              600, 700, 800, 900, 950, 1000 };

/* Typical resting voltages at room temperature. */
static const struct {
	int32_t ceiling_mv, floor_mv, nominal_mv;
	int32_t curve_mv[CURVE_POINTS];
} chemistries[CHEMISTRY_COUNT] = {
	[CHEMISTRY_NMC] = { 4350,
	                    2300,
	                    3600,
	                    { 2900, 3250, 3370, 3500, 3590, 3660, 3740, 3830, 3920, 4010, 4090, 4130,
	                      4190 } },
	[CHEMISTRY_NCA] = { 4300,
	                    2300,
	                    3600,
	                    { 2800, 3290, 3370, 3490, 3570, 3620, 3690, 3790, 3880, 3960, 4070, 4110,
	                      4190 } },
	[CHEMISTRY_LFP] = { 3800,
	                    2000,
	                    3200,
	                    { 2500, 3050, 3190, 3245, 3275, 3292, 3300, 3308, 3324, 3335, 3342, 3355,
	                      3450 } },
};

int32_t chemistry_ceiling_mv(enum chemistry chemistry)
{
	return chemistries[chemistry].ceiling_mv;
}

int32_t chemistry_floor_mv(enum chemistry chemistry)
{
	return chemistries[chemistry].floor_mv;
}

int32_t chemistry_nominal_mv(enum chemistry chemistry)
{
	return chemistries[chemistry].nominal_mv;
}

int32_t chemistry_guess_permille(enum chemistry chemistry, int32_t cell_mv)
{
	const int32_t *curve_mv = chemistries[chemistry].curve_mv;

	if (cell_mv <= curve_mv[0])
		return 0;
	for (size_t i = 1; i < CURVE_POINTS; i++) {
		int32_t rise_permille = curve_permille[i] - curve_permille[i - 1];
		int32_t rise_mv = curve_mv[i] - curve_mv[i - 1];

		if (cell_mv < curve_mv[i])
			return curve_permille[i - 1] + rise_permille * (cell_mv - curve_mv[i - 1]) / rise_mv;
	}
	return 1000;
}
