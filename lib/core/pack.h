/* The words that every part shares. Current is positive while charging; cell 1 is at the negative end. */
#pragma once

#include "lib/base/macros.h"

#define CELLS_MAX 306
#define TEMPS_MAX 128
#define MEMBERS_MAX 32 /* of a rack */

/* A path is open when no current can flow in its direction. */
enum path {
	PATH_CHARGE,
	PATH_DISCHARGE,
	PATH_COUNT,
};

/* Sets of paths are masks of BIT(path). */
#define PATHS_CHARGE BIT(PATH_CHARGE)
#define PATHS_DISCHARGE BIT(PATH_DISCHARGE)
#define PATHS_ALL (PATHS_CHARGE | PATHS_DISCHARGE)

static inline enum path path_opposite(enum path path)
{
	return path == PATH_CHARGE ? PATH_DISCHARGE : PATH_CHARGE;
}

/* Indexed by path, and ended by NULL. */
extern const char *const path_names[PATH_COUNT + 1];

/* Where contactors are the switches, both paths go through the first two. */
enum contactor {
	CONTACTOR_NEGATIVE,
	CONTACTOR_POSITIVE,
	CONTACTOR_PRECHARGE, /* with its resistor, beside the positive one */
	CONTACTOR_COUNT,
};

#define POLE_COUNT CONTACTOR_PRECHARGE
#define POLES_ALL (BIT(CONTACTOR_NEGATIVE) | BIT(CONTACTOR_POSITIVE))

enum quantity {
	QUANTITY_NONE,
	QUANTITY_CELL_MV,
	QUANTITY_TEMP_MDEGC, /* of the cells */
	QUANTITY_CURRENT_MA,
	QUANTITY_FET_MDEGC,
	QUANTITY_COUNT,
};

/* What a temperature sensor touches. */
enum temp_role {
	ROLE_CELL,
	ROLE_FET,
	ROLE_AMBIENT, /* guards nothing */
	ROLE_COUNT,
};

/* 1 nC is 1 mA for 1 us. */
#define NC_PER_MAH INT64_C(3600000000)
