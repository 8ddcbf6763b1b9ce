/* The bq769x0 emulator's trips, fault latches and FET pins. */
#include "sim/chips/bq769x0-private.h"

#include <string.h>

#define RSNS BIT(7)
#define UNUSED_INPUT_BELOW_CODE 0x0518

int bq769x0_emu_ov_code(const struct bq769x0_emu *emu)
{
	return 0x2008 + 16 * emu->regs[OV_TRIP];
}

int bq769x0_emu_uv_code(const struct bq769x0_emu *emu)
{
	return 0x1000 + 16 * emu->regs[UV_TRIP];
}

double bq769x0_emu_ocd_uv(const struct bq769x0_emu *emu)
{
	static const uint8_t mv[2][16] = {
		{ 8, 11, 14, 17, 19, 22, 25, 28, 31, 33, 36, 39, 42, 44, 47, 50 },
		{ 17, 22, 28, 33, 39, 44, 50, 56, 61, 67, 72, 78, 83, 89, 94, 100 },
	};

	return 1000.0 * mv[has_bits(emu, PROTECT1, RSNS)][emu->regs[PROTECT2] & 15];
}

double bq769x0_emu_scd_uv(const struct bq769x0_emu *emu)
{
	static const uint8_t mv[2][8] = {
		{ 22, 33, 44, 56, 67, 78, 89, 100 },
		{ 44, 67, 89, 111, 133, 155, 178, 200 },
	};

	return 1000.0 * mv[has_bits(emu, PROTECT1, RSNS)][emu->regs[PROTECT1] & 7];
}

/* The voltage delays count conversions, four to the second. */
static unsigned ov_delay_cycles(const struct bq769x0_emu *emu)
{
	static const unsigned seconds[] = { 1, 2, 4, 8 };

	return has_bits(emu, SYS_CTRL2, DELAY_DIS) ? 1 : 4 * seconds[emu->regs[PROTECT3] >> 4 & 3];
}

static unsigned uv_delay_cycles(const struct bq769x0_emu *emu)
{
	static const unsigned seconds[] = { 1, 4, 8, 16 };

	return has_bits(emu, SYS_CTRL2, DELAY_DIS) ? 1 : 4 * seconds[emu->regs[PROTECT3] >> 6];
}

static uint64_t comparator_due_us(const struct bq769x0_emu *emu, uint64_t since_us, uint64_t delay_us)
{
	if (since_us == NEVER || has_bits(emu, SYS_CTRL2, DELAY_DIS))
		return since_us;
	return since_us + chip_time_us(emu, delay_us);
}

static uint64_t ocd_due_us(const struct bq769x0_emu *emu)
{
	static const unsigned ms[] = { 8, 20, 40, 80, 160, 320, 640, 1280 };

	return comparator_due_us(emu, emu->protection.ocd_since_us,
	                         ms[emu->regs[PROTECT2] >> 4 & 7] * US_PER_MS);
}

static uint64_t scd_due_us(const struct bq769x0_emu *emu)
{
	static const unsigned us[] = { 70, 100, 200, 400 };

	return comparator_due_us(emu, emu->protection.scd_since_us, us[emu->regs[PROTECT1] >> 3 & 3]);
}

static unsigned fets_opened_by(unsigned faults)
{
	unsigned fets = 0;

	if (faults & (OV | OVRD_ALERT | DEVICE_XREADY))
		fets |= CHG_ON;
	if (faults & (UV | OCD | SCD | OVRD_ALERT | DEVICE_XREADY))
		fets |= DSG_ON;
	return fets;
}

/* A latch only keeps a FET from coming on. One that is on already stays on. */
void bq769x0_emu_request_fets(struct bq769x0_emu *emu, unsigned fets)
{
	unsigned blocked = fets_opened_by(emu->regs[SYS_STAT]);

	if (blocked && emu->habits.latch_blocks_both_fets)
		blocked = BOTH_FETS;
	emu->protection.gates = fets & (emu->protection.gates | ~blocked);

	clear_bits(emu, SYS_CTRL2, BOTH_FETS);
	set_bits(emu, SYS_CTRL2, emu->habits.refused_fet_bit_sticks ? fets : emu->protection.gates);
}

void bq769x0_emu_latch(struct bq769x0_emu *emu, unsigned fault)
{
	if (has_bits(emu, SYS_STAT, fault))
		return;

	set_bits(emu, SYS_STAT, fault);
	clear_bits(emu, SYS_CTRL2, fets_opened_by(fault));
	emu->protection.gates &= ~fets_opened_by(fault);
	if (fault == DEVICE_XREADY)
		memset(&emu->regs[CELLBAL1], 0, GROUPS_MAX);
}

void bq769x0_emu_restart_delays(struct bq769x0_emu *emu, unsigned faults)
{
	struct protection *protection = &emu->protection;

	if (faults & OV)
		memset(protection->ov_streak, 0, sizeof(protection->ov_streak));
	if (faults & UV)
		memset(protection->uv_streak, 0, sizeof(protection->uv_streak));
	if (faults & OCD)
		protection->ocd_since_us = NEVER;
	if (faults & SCD)
		protection->scd_since_us = NEVER;
}

void bq769x0_emu_clear_status(struct bq769x0_emu *emu, unsigned bits)
{
	unsigned cleared = bits & emu->regs[SYS_STAT];

	if (emu->inputs.internal_fault)
		cleared &= ~DEVICE_XREADY;
	clear_bits(emu, SYS_STAT, cleared);
	if (!emu->habits.retrips_at_once)
		bq769x0_emu_restart_delays(emu, cleared & (OV | UV));

	/* A refused bit that stuck gets its way now. */
	bq769x0_emu_request_fets(emu, emu->regs[SYS_CTRL2] & BOTH_FETS);
}

/* Returns whether the delay has run out. */
static bool extend_streak(unsigned *streak, bool past_threshold, unsigned delay_cycles)
{
	if (!past_threshold)
		*streak = 0;
	else if (*streak < delay_cycles)
		(*streak)++;
	return *streak >= delay_cycles;
}

void bq769x0_emu_judge_group(struct bq769x0_emu *emu, unsigned group, const int codes[GROUP_INPUTS])
{
	int margin = emu->habits.trips_on_equal ? 0 : 1;
	int high_from = bq769x0_emu_ov_code(emu) + margin;
	int low_from = bq769x0_emu_uv_code(emu) - margin;
	bool high = false;
	bool low = false;

	for (unsigned i = 0; i < GROUP_INPUTS; i++) {
		high |= codes[i] >= high_from;
		low |= codes[i] <= low_from && codes[i] >= UNUSED_INPUT_BELOW_CODE;
	}
	if (extend_streak(&emu->protection.ov_streak[group], high, ov_delay_cycles(emu)))
		bq769x0_emu_latch(emu, OV);
	if (extend_streak(&emu->protection.uv_streak[group], low, uv_delay_cycles(emu)))
		bq769x0_emu_latch(emu, UV);
}

/* A comparator's delay runs while the discharge is past its threshold and its fault is not yet latched. */
static void time_comparator(struct bq769x0_emu *emu, unsigned fault, double threshold_uv, uint64_t *since_us)
{
	if (-emu->inputs.shunt_uv > threshold_uv && !has_bits(emu, SYS_STAT, fault))
		*since_us = earlier(*since_us, emu->now_us);
	else
		*since_us = NEVER;
}

static void trip_comparator(struct bq769x0_emu *emu, unsigned fault)
{
	bq769x0_emu_latch(emu, fault);
	bq769x0_emu_restart_delays(emu, fault);
}

/* The protections that need no ADC. */
void bq769x0_emu_judge_inputs(struct bq769x0_emu *emu)
{
	time_comparator(emu, SCD, bq769x0_emu_scd_uv(emu), &emu->protection.scd_since_us);
	time_comparator(emu, OCD, bq769x0_emu_ocd_uv(emu), &emu->protection.ocd_since_us);
	if (scd_due_us(emu) <= emu->now_us)
		trip_comparator(emu, SCD);
	if (ocd_due_us(emu) <= emu->now_us)
		trip_comparator(emu, OCD);

	if (emu->inputs.internal_fault)
		bq769x0_emu_latch(emu, DEVICE_XREADY);

	/* While the chip drives ALERT itself, it cannot tell that something else does too. */
	if (emu->inputs.alert_driven && !emu->regs[SYS_STAT])
		bq769x0_emu_latch(emu, OVRD_ALERT);
}

uint64_t bq769x0_emu_next_current_trip_us(const struct bq769x0_emu *emu)
{
	return earlier(ocd_due_us(emu), scd_due_us(emu));
}

/* When a fault would trip if every conversion from now on were past its threshold. */
static uint64_t earliest_trip_us(const struct bq769x0_emu *emu, unsigned fault,
                                 const unsigned streaks[GROUPS_MAX], unsigned delay_cycles)
{
	uint64_t cycle_us = chip_time_us(emu, CYCLE_US);
	uint64_t trip_us = NEVER;

	if (!has_bits(emu, SYS_CTRL1, ADC_EN) || has_bits(emu, SYS_STAT, fault))
		return NEVER;

	for (unsigned group = 0; group < emu->part.groups; group++) {
		unsigned after_next = streaks[group] < delay_cycles ? delay_cycles - streaks[group] - 1 : 0;

		trip_us = earlier(trip_us, emu->adc.group_due_us[group] + after_next * cycle_us);
	}
	return trip_us;
}

uint64_t bq769x0_emu_earliest_voltage_trip_us(const struct bq769x0_emu *emu)
{
	return earlier(earliest_trip_us(emu, OV, emu->protection.ov_streak, ov_delay_cycles(emu)),
	               earliest_trip_us(emu, UV, emu->protection.uv_streak, uv_delay_cycles(emu)));
}
