/* The bq34z100 emulator's calibration mode and offset runs. TI gives no durations, so these are made up. */
#include "sim/chips/bq34z100/private.h"

#include <math.h>

/* CONTROL_STATUS */
#define CALEN BIT(12)
#define CCA BIT(11)
#define BCA BIT(10)

#define RISE_US (100 * US_PER_MS)
#define RUN_US (8 * US_PER_S)
#define SLOW_RUN_US (40 * US_PER_S)
#define CCA_OUTLASTS_BCA_US US_PER_S

void bq34z100_emu_toggle_calibration(struct bq34z100_emu *emu)
{
	if (emu->habits.cal_enable_in_flash) {
		/* Only this bit: the rest of the word may be waiting for a reset. */
		unsigned at = emu->flash.extents[64].start;

		emu->flash.stored[at] ^= CAL_EN >> 8;
		emu->flash.in_effect[at] ^= CAL_EN >> 8;
	} else {
		emu->firmware.calibration.enabled = !emu->firmware.calibration.enabled;
	}
}

void bq34z100_emu_enter_calibration(struct bq34z100_emu *emu)
{
	struct calibration *calibration = &emu->firmware.calibration;
	bool enabled =
		emu->habits.cal_enable_in_flash ? has_bit(emu, PACK_CONFIG, CAL_EN) : calibration->enabled;
	bool barred = emu->habits.lock_bars_calibration && bq34z100_emu_is_locked(emu);

	if (enabled && !barred && !calibration->mode_from_us)
		calibration->mode_from_us = emu->now_us + RISE_US;
}

bool bq34z100_emu_is_calibrating(const struct bq34z100_emu *emu)
{
	uint64_t from_us = emu->firmware.calibration.mode_from_us;

	return from_us && emu->now_us >= from_us;
}

void bq34z100_emu_begin_offset_run(struct bq34z100_emu *emu, bool of_board)
{
	struct offset_run *run = &emu->firmware.calibration.run;

	if (run->ends_us || (emu->habits.offsets_need_calibration && !bq34z100_emu_is_calibrating(emu)))
		return;
	*run = (struct offset_run){
		.began_us = emu->now_us,
		.ends_us = emu->now_us + (emu->habits.slow_offsets ? SLOW_RUN_US : RUN_US),
		.of_board = of_board,
	};
}

/* The counter's run shorts its own inputs. The board's takes all that is left for offset, a current too. */
void bq34z100_emu_end_offset_run(struct bq34z100_emu *emu)
{
	struct calibration *calibration = &emu->firmware.calibration;

	if (calibration->run.of_board) {
		int32_t counter = calibration->has_counter ? RIGHT_CC_OFFSET : setting(emu, COUNTER_OFFSET);
		double uv = (RIGHT_CC_OFFSET - counter) * CC_OFFSET_UV +
		            RIGHT_BOARD_OFFSET * BOARD_OFFSET_UV +
		            emu->inputs.current_ma * emu->board.shunt_mohm;

		calibration->board = (int32_t)lround(fmin(fmax(uv / BOARD_OFFSET_UV, INT8_MIN), INT8_MAX));
		calibration->has_board = true;
	} else {
		calibration->has_counter = true;
	}
	calibration->run = (struct offset_run){ 0 };
}

void bq34z100_emu_save_offsets(struct bq34z100_emu *emu)
{
	struct calibration *calibration = &emu->firmware.calibration;

	if (calibration->has_counter)
		store(emu, COUNTER_OFFSET, RIGHT_CC_OFFSET);
	if (calibration->has_board)
		store(emu, SHUNT_OFFSET, calibration->board);
	calibration->has_counter = calibration->has_board = false;
}

unsigned bq34z100_emu_calibration_status(const struct bq34z100_emu *emu)
{
	const struct offset_run *run = &emu->firmware.calibration.run;
	bool busy = run->ends_us && emu->now_us >= run->began_us + RISE_US;
	bool board_busy = busy && run->of_board && emu->now_us < run->ends_us - CCA_OUTLASTS_BCA_US;

	return (bq34z100_emu_is_calibrating(emu) ? CALEN : 0) | (busy ? CCA : 0) | (board_busy ? BCA : 0);
}
