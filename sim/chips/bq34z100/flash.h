/* The bq34z100 emulator's data flash, and the fields in it that the emulator acts on. */
#pragma once

#include <stdint.h>

#include "lib/base/macros.h"

#define BLOCK_SIZE 32U
#define FLASH_ROWS 32U
#define FLASH_SIZE 1024U

#define BLOCK_A_SUBCLASS 58
#define KEYS_SUBCLASS 112

/* What no subclass reaches. TI does not document it, so the layout is made up. */
#define MARKS_AT 0x1F0
#define CHEMISTRY_AT 0x200

/* A field is its sign, size, subclass and offset. Subclass 0 stands for the whole image. */
#define UNSIGNED_FIELD(size, subclass, offset) ((size) << 20 | (subclass) << 12 | (offset))
#define FIELD_IS_SIGNED (1 << 24)
#define SIGNED_FIELD(size, subclass, offset) (FIELD_IS_SIGNED | UNSIGNED_FIELD(size, subclass, offset))

enum field {
	SEAL_MARK = UNSIGNED_FIELD(1, 0, MARKS_AT),
	FIELD_UPDATE_MARK = UNSIGNED_FIELD(1, 0, MARKS_AT + 1),
	CHEMISTRY_ID = UNSIGNED_FIELD(2, 0, CHEMISTRY_AT),
	OT_CHG = SIGNED_FIELD(2, 2, 0),
	OT_CHG_S = UNSIGNED_FIELD(1, 2, 2),
	OT_CHG_RECOVERY = SIGNED_FIELD(2, 2, 3),
	OT_DSG = SIGNED_FIELD(2, 2, 5),
	OT_DSG_S = UNSIGNED_FIELD(1, 2, 7),
	OT_DSG_RECOVERY = SIGNED_FIELD(2, 2, 8),
	INHIBIT_LOW = SIGNED_FIELD(2, 32, 0),
	INHIBIT_HIGH = SIGNED_FIELD(2, 32, 2),
	INHIBIT_HYSTERESIS = SIGNED_FIELD(2, 32, 4),
	SUSPEND_LOW = SIGNED_FIELD(2, 34, 0),
	SUSPEND_HIGH = SIGNED_FIELD(2, 34, 2),
	TAPER_MA = SIGNED_FIELD(2, 36, 0),
	TAPER_CELL_MV = SIGNED_FIELD(2, 36, 4),
	TAPER_WINDOW_S = UNSIGNED_FIELD(1, 36, 6),
	TCA_SET = SIGNED_FIELD(1, 36, 7),
	TCA_CLEAR = SIGNED_FIELD(1, 36, 8),
	FC_SET = SIGNED_FIELD(1, 36, 9),
	FC_CLEAR = SIGNED_FIELD(1, 36, 10),
	SERIAL = UNSIGNED_FIELD(2, 48, 4),
	MAX_ERROR_LIMIT = UNSIGNED_FIELD(1, 48, 10),
	DESIGN_MAH = UNSIGNED_FIELD(2, 48, 11),
	CHARGE_MV_COLD = UNSIGNED_FIELD(2, 48, 17),
	CHARGE_MV_MILD = UNSIGNED_FIELD(2, 48, 19),
	CHARGE_MV_WARM = UNSIGNED_FIELD(2, 48, 21),
	CHARGE_PERCENT_COLD = UNSIGNED_FIELD(1, 48, 23),
	CHARGE_PERCENT_MILD = UNSIGNED_FIELD(1, 48, 24),
	CHARGE_PERCENT_WARM = UNSIGNED_FIELD(1, 48, 25),
	JEITA_T2 = SIGNED_FIELD(1, 48, 27),
	JEITA_T3 = SIGNED_FIELD(1, 48, 28),
	ENERGY_SCALE = UNSIGNED_FIELD(1, 48, 30),
	SOC1_SET = UNSIGNED_FIELD(2, 49, 0),
	SOC1_CLEAR = UNSIGNED_FIELD(2, 49, 2),
	SOCF_SET = UNSIGNED_FIELD(2, 49, 4),
	SOCF_CLEAR = UNSIGNED_FIELD(2, 49, 6),
	CHEMISTRY_SUM = UNSIGNED_FIELD(2, 57, 6),
	PACK_CONFIG = UNSIGNED_FIELD(2, 64, 0),
	SERIES_CELLS = UNSIGNED_FIELD(1, 64, 7),
	FLASH_OK_CELL_MV = SIGNED_FIELD(2, 68, 0),
	LOAD_MODE = UNSIGNED_FIELD(1, 80, 1),
	TERMINATE_CELL_MV = SIGNED_FIELD(2, 80, 53),
	DSG_THRESHOLD_MA = SIGNED_FIELD(2, 81, 0),
	CHG_THRESHOLD_MA = SIGNED_FIELD(2, 81, 2),
	QUIT_MA = SIGNED_FIELD(2, 81, 4),
	DSG_RELAX_S = UNSIGNED_FIELD(2, 81, 6),
	CHG_RELAX_S = UNSIGNED_FIELD(1, 81, 8),
	QMAX_MAH = UNSIGNED_FIELD(2, 82, 0),
	UPDATE_STATUS = UNSIGNED_FIELD(1, 82, 4),
	LAST_RUN_MA = SIGNED_FIELD(2, 82, 7),
	LAST_RUN_MW = SIGNED_FIELD(2, 82, 9),
	RA_FLAG = UNSIGNED_FIELD(2, 88, 0),
	RA_FIRST = SIGNED_FIELD(2, 88, 2),
	CC_GAIN = SIGNED_FIELD(4, 104, 0),
	CC_DELTA = SIGNED_FIELD(4, 104, 4),
	COUNTER_OFFSET = SIGNED_FIELD(2, 104, 8),
	SHUNT_OFFSET = SIGNED_FIELD(1, 104, 10),
	INT_TEMP_OFFSET = SIGNED_FIELD(1, 104, 11),
	EXT_TEMP_OFFSET = SIGNED_FIELD(1, 104, 12),
	VOLTAGE_DIVIDER = UNSIGNED_FIELD(2, 104, 14),
	DEADBAND_MA = UNSIGNED_FIELD(1, 107, 1),
	UNSEAL_KEY = SIGNED_FIELD(4, 112, 0),
	FULL_ACCESS_KEY = SIGNED_FIELD(4, 112, 4),
};

/* PACK_CONFIG */
#define CAL_EN BIT(14)
#define SCALED BIT(13)
#define VOLTSEL BIT(11)
#define TEMPS BIT(0)

/* UPDATE_STATUS */
#define IT_ENABLED BIT(2)
#define RA_LEARNED BIT(1)
#define QMAX_LEARNED BIT(0)

struct extent {
	uint16_t start, length;
};

struct flash {
	uint8_t stored[FLASH_SIZE];
	uint8_t in_effect[FLASH_SIZE];        /* the firmware's copy */
	struct extent extents[UINT8_MAX + 1]; /* by subclass */
};

/* factory.c */
void bq34z100_emu_factory_flash(struct flash *flash);

/* flash.c. Getting reads what is in effect, and putting changes both copies. */
int32_t bq34z100_emu_get(const struct flash *flash, enum field field);
int32_t bq34z100_emu_get_stored(const struct flash *flash, enum field field);
void bq34z100_emu_put(struct flash *flash, enum field field, int32_t value);
double bq34z100_emu_get_float(const struct flash *flash, enum field field);
void bq34z100_emu_put_float(struct flash *flash, enum field field, double value);
int32_t bq34z100_emu_chemistry_sum(const struct flash *flash);
