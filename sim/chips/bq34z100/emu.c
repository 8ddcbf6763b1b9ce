/* The bq34z100 emulator's life cycle and time. */
#include "sim/chips/bq34z100/private.h"

#include <stdlib.h>

#define POWER_UP_US (250 * US_PER_MS)
#define REFRESH_US US_PER_S

void bq34z100_emu_power_cycle(struct bq34z100_emu *emu)
{
	emu->firmware = (struct firmware){
		.answers_from_us = emu->now_us + POWER_UP_US,
		.refresh_due_us = emu->now_us + REFRESH_US,
		.long_stretch_due_us = emu->now_us + LONG_STRETCH_PERIOD_US,
		.summed_to_us = emu->now_us,
	};
}

void bq34z100_emu_reset(struct bq34z100_emu *emu)
{
	emu->resets++;
	bq34z100_emu_power_cycle(emu);
}

struct bq34z100_emu *bq34z100_emu_new(void)
{
	struct bq34z100_emu *emu = calloc(1, sizeof(*emu));

	if (emu)
		bq34z100_emu_power_cycle(emu);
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
	firmware->readings = (struct readings){
		.taken = true,
		.pack_mv = emu->inputs.pack_mv,
		.current_ma = scaled(emu, emu->inputs.current_ma),
		.average_ma = scaled(emu, firmware->sum_ma_us / REFRESH_US),
		.temperature_c = emu->inputs.temperature_c,
		.remaining_mah = scaled(emu, emu->inputs.remaining_mah),
		.full_mah = scaled(emu, emu->inputs.full_mah),
	};
	firmware->sum_ma_us = 0;
	firmware->refresh_due_us += REFRESH_US;
	bq34z100_emu_update_flags(emu);
}

void bq34z100_emu_advance(struct bq34z100_emu *emu, uint64_t now_us)
{
	while (emu->firmware.refresh_due_us <= now_us) {
		emu->now_us = emu->firmware.refresh_due_us;
		refresh(emu);
	}
	if (now_us > emu->now_us)
		emu->now_us = now_us;
}
