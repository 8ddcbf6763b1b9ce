/* The bq769x0 emulator's record of what the host has written and read. No real chip keeps one. */
#include "sim/chips/bq769x0-private.h"

#define ALL_TRIPS (BIT(UV_TRIP - PROTECT1 + 1) - 1)

void bq769x0_emu_note_trip_write(struct bq769x0_emu *emu, uint8_t reg, bool held)
{
	unsigned trip = BIT(reg - PROTECT1);

	emu->host.trips_written = held ? emu->host.trips_written | trip : emu->host.trips_written & ~trip;
	emu->host.trips_read &= ~trip;
}

static void note_word(struct bq769x0_emu *emu, unsigned high_reg)
{
	struct host_record *host = &emu->host;

	if (high_reg >= VC1_HI && high_reg < BAT_HI) {
		host->inputs_read |= emu->adc.true_inputs & BIT((high_reg - VC1_HI) / 2);
	} else if (high_reg == TS1_HI && emu->adc.ts1_is_thermistor) {
		host->temps_read_us = emu->now_us;
	} else if (high_reg == CC_HI && emu->cc.unread) {
		host->current_read_us = emu->now_us;
		emu->cc.unread = false;
	}
}

void bq769x0_emu_note_read(struct bq769x0_emu *emu, uint8_t first, size_t count)
{
	struct host_record *host = &emu->host;

	for (size_t i = 0; i < count; i++) {
		unsigned reg = (uint8_t)(first + i);

		if (reg >= PROTECT1 && reg <= UV_TRIP)
			host->trips_read |= BIT(reg - PROTECT1);
		else if (reg % 2 == 0 && i + 1 < count)
			note_word(emu, reg);
	}

	if ((host->inputs_read & emu->cell_inputs) == emu->cell_inputs) {
		host->cells_read_us = emu->now_us;
		host->inputs_read = 0;
	}
}

static double code_mv(const struct bq769x0_emu *emu, int code)
{
	return code * emu->part.gain_uv / 1000.0 + emu->part.offset_mv;
}

struct bq769x0_emu_witness bq769x0_emu_witness(const struct bq769x0_emu *emu)
{
	const struct host_record *host = &emu->host;

	return (struct bq769x0_emu_witness){
		.trips_read_back = (host->trips_written & host->trips_read) == ALL_TRIPS,
		.adc_on = has_bits(emu, SYS_CTRL1, ADC_EN),
		.wrote_reserved_bits = host->wrote_reserved_bits,
		.ov_mv = code_mv(emu, bq769x0_emu_ov_code(emu)),
		.uv_mv = code_mv(emu, bq769x0_emu_uv_code(emu)),
		.ocd_uv = bq769x0_emu_ocd_uv(emu),
		.scd_uv = bq769x0_emu_scd_uv(emu),
		.cells_read_us = host->cells_read_us,
		.temps_read_us = host->temps_read_us,
		.current_read_us = host->current_read_us,
	};
}
