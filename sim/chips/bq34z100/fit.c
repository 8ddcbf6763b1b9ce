/* Soldering a bq34z100 onto a board, fresh or commissioned. */
#include "sim/chips/bq34z100/private.h"

#include <math.h>

#define DELTA_TIMES_MOHM 5677445.0

static int32_t word(double value)
{
	return (int32_t)lround(fmin(value, UINT16_MAX));
}

static void store_scaled_fields(struct bq34z100_emu *emu)
{
	const struct bq34z100_emu_board *board = &emu->board;
	double scale = fmax(board->current_scale, 1);
	unsigned others = (unsigned)setting(emu, PACK_CONFIG) & ~SCALED;

	bq34z100_emu_put_float(&emu->flash, CC_GAIN, GAIN_TIMES_MOHM / (board->shunt_mohm * scale));
	bq34z100_emu_put_float(&emu->flash, CC_DELTA, DELTA_TIMES_MOHM / (board->shunt_mohm * scale));
	store(emu, DESIGN_MAH, word(board->design_mah / scale));
	store(emu, QMAX_MAH, word(board->design_mah / scale));
	store(emu, PACK_CONFIG, (int32_t)(others | (scale > 1 ? SCALED : 0)));
}

static void store_voltage_fields(struct bq34z100_emu *emu)
{
	double divider = round(1000 * emu->board.divider_ratio), cells = fmax(emu->board.cells, 1);

	/* TI's advice for a pack that is too tall for the field. */
	if (divider > UINT16_MAX) {
		divider /= cells;
		cells = 1;
	}
	store(emu, VOLTAGE_DIVIDER, word(divider));
	store(emu, SERIES_CELLS, word(cells));
	store(emu, FLASH_OK_CELL_MV, word(setting(emu, FLASH_OK_CELL_MV) * cells * 5000 / divider));
	store(emu, PACK_CONFIG, setting(emu, PACK_CONFIG) | (int32_t)VOLTSEL);
}

void bq34z100_emu_fit_fresh(struct bq34z100_emu *emu, const struct bq34z100_emu_board *board)
{
	*emu = (struct bq34z100_emu){
		.habits = emu->habits,
		.inputs = emu->inputs,
		.board = *board,
		.now_us = emu->now_us,
	};
	bq34z100_emu_factory_flash(&emu->flash);
	bq34z100_emu_power_cycle(emu);
}

void bq34z100_emu_fit_commissioned(struct bq34z100_emu *emu, const struct bq34z100_emu_board *board)
{
	bq34z100_emu_fit_fresh(emu, board);
	store_voltage_fields(emu);
	store_scaled_fields(emu);
	store(emu, COUNTER_OFFSET, RIGHT_CC_OFFSET);
	store(emu, SHUNT_OFFSET, RIGHT_BOARD_OFFSET);
	store(emu, INT_TEMP_OFFSET, RIGHT_INT_TEMP_OFFSET);
	store(emu, EXT_TEMP_OFFSET, RIGHT_EXT_TEMP_OFFSET);
	store(emu, DEADBAND_MA, 0); /* it has no noise to hide */
	store(emu, CHEMISTRY_SUM, bq34z100_emu_chemistry_sum(&emu->flash));
	for (unsigned point = 0; point < RA_POINTS; point++)
		bq34z100_emu_store_ra(emu, point);
	store(emu, UPDATE_STATUS, IT_ENABLED | RA_LEARNED);
	store(emu, SEAL_MARK, 1);
	bq34z100_emu_power_cycle(emu);
}

void bq34z100_emu_set_board(struct bq34z100_emu *emu, const struct bq34z100_emu_board *board)
{
	emu->board = *board;
}
