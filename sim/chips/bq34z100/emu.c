/* The bq34z100 emulator's life cycle and time. */
#include "sim/chips/bq34z100/private.h"

#include <stdlib.h>
#include <string.h>

#define POWER_UP_US (250 * US_PER_MS)
#define REFRESH_US US_PER_S

/* Longer than any timer of a gauge at rest. */
#define SETTLED_S (6 * S_PER_H)

void bq34z100_emu_power_cycle(struct bq34z100_emu *emu)
{
	memcpy(emu->flash.in_effect, emu->flash.stored, FLASH_SIZE);
	memset(emu->rom.registers, 0, sizeof(emu->rom.registers));

	unsigned access = setting(emu, SEAL_MARK) ? ACCESS_SEALED : ACCESS_FULL;
	emu->firmware = (struct firmware){
		.answers_from_us = emu->now_us + POWER_UP_US,
		.refresh_due_us = emu->now_us + REFRESH_US,
		.long_stretch_due_us = emu->now_us + LONG_STRETCH_PERIOD_US,
		.summed_to_us = emu->now_us,
		.control.access.after = access,
		.learning.rup_dis = emu->habits.rup_dis_after_reset,
	};
}

void bq34z100_emu_reset(struct bq34z100_emu *emu)
{
	emu->resets++;
	bq34z100_emu_power_cycle(emu);
}

struct bq34z100_emu *bq34z100_emu_new(const struct bq34z100_emu_board *board)
{
	struct bq34z100_emu *emu = calloc(1, sizeof(*emu));

	if (emu)
		bq34z100_emu_fit_commissioned(emu, board);
	return emu;
}

void bq34z100_emu_free(struct bq34z100_emu *emu)
{
	free(emu);
}

struct bq34z100_emu_habits *bq34z100_emu_habits(struct bq34z100_emu *emu)
{
	return &emu->habits;
}

void bq34z100_emu_set_awkward(struct bq34z100_emu *emu, bool awkward)
{
	struct bq34z100_emu_habits *habits = &emu->habits;

	habits->resets_when_polled_fast = awkward;
	habits->dsg_flag_at_rest = awkward;
	habits->nacks_refused_commit = awkward;
	habits->nacks_bursts = awkward;
	habits->applies_at_reset = awkward;
	habits->offsets_need_calibration = awkward;
	habits->slow_offsets = awkward;
	habits->cal_enable_in_flash = awkward;
	habits->rup_dis_after_reset = awkward;
	habits->frozen_by_it_enable = awkward;
	habits->passed_counts_discharge = awkward;
}

static void sum_current(struct bq34z100_emu *emu)
{
	struct firmware *firmware = &emu->firmware;

	firmware->sum_ma_us += emu->inputs.current_ma * (double)(emu->now_us - firmware->summed_to_us);
	firmware->summed_to_us = emu->now_us;
}

void bq34z100_emu_set_inputs(struct bq34z100_emu *emu, const struct bq34z100_emu_inputs *inputs)
{
	sum_current(emu);
	emu->inputs = *inputs;
}

static void refresh(struct bq34z100_emu *emu)
{
	struct firmware *firmware = &emu->firmware;

	sum_current(emu);
	firmware->readings = bq34z100_emu_measure(emu, firmware->sum_ma_us / REFRESH_US);
	firmware->sum_ma_us = 0;
	firmware->refresh_due_us += REFRESH_US;
	bq34z100_emu_update_modes(emu);
	bq34z100_emu_learn(emu);
	bq34z100_emu_update_flags(emu);
}

/* After hours of the same inputs and no current, only the clocks still move. */
static void skip_rest(struct bq34z100_emu *emu, uint64_t until_us)
{
	struct firmware *firmware = &emu->firmware;
	uint64_t seconds = (until_us - emu->now_us) / REFRESH_US;

	firmware->modes.lasted_s += seconds;
	firmware->modes.quiet_s += seconds;
	firmware->modes.rested_s += seconds;
	firmware->learning.passage.lasted_s += seconds;
	emu->now_us += seconds * REFRESH_US;
	firmware->summed_to_us = emu->now_us;
	firmware->refresh_due_us = emu->now_us + REFRESH_US;
}

static void finish_jobs(struct bq34z100_emu *emu, uint64_t by_us)
{
	uint64_t commit_us = emu->firmware.window.commit_due_us,
		 run_us = emu->firmware.calibration.run.ends_us;

	if (commit_us && commit_us <= by_us)
		bq34z100_emu_finish_commit(emu);
	if (run_us && run_us <= by_us)
		bq34z100_emu_end_offset_run(emu);
}

void bq34z100_emu_advance(struct bq34z100_emu *emu, uint64_t now_us)
{
	struct firmware *firmware = &emu->firmware;
	unsigned still_s = 0;

	while (emu->running == RUNNING_FIRMWARE && firmware->refresh_due_us <= now_us) {
		emu->now_us = firmware->refresh_due_us;
		finish_jobs(emu, emu->now_us);
		refresh(emu);
		still_s = firmware->readings.average_ma == 0 ? still_s + 1 : 0;
		if (still_s == SETTLED_S)
			skip_rest(emu, now_us);
	}
	if (now_us > emu->now_us)
		emu->now_us = now_us;
	finish_jobs(emu, emu->now_us);
}

struct bq34z100_emu_witness bq34z100_emu_witness(const struct bq34z100_emu *emu)
{
	bool runs = emu->running == RUNNING_FIRMWARE;
	struct bq34z100_emu_witness witness = {
		.sealed = runs && bq34z100_emu_access(emu) == ACCESS_SEALED,
		.rom_mode = emu->running == RUNNING_ROM,
		.bricked = emu->running == RUNNING_NOTHING,
		.locked = runs && bq34z100_emu_is_locked(emu),
		.calibrating = bq34z100_emu_is_calibrating(emu),
		.update_status = (uint8_t)bq34z100_emu_get_stored(&emu->flash, UPDATE_STATUS),
		.commits = emu->commits,
		.resets = emu->resets,
	};

	memcpy(witness.flash, emu->flash.stored, sizeof(witness.flash));
	return witness;
}

uint8_t bq34z100_emu_peek(const struct bq34z100_emu *emu, uint8_t subclass, unsigned offset)
{
	struct extent extent = emu->flash.extents[subclass];

	return offset < extent.length ? emu->flash.stored[extent.start + offset] : 0;
}

unsigned bq34z100_emu_stray_writes(const struct bq34z100_emu *emu)
{
	return emu->stray_writes;
}
