/* What the host has been told, for a safety monitor. */
#include "sim/chips/bq79606a/private.h"

#define BOTH_TRIPS 3U

/* Those of the six results from `reg` on that lie wholly in a read. */
static unsigned results_in(unsigned first, unsigned count, unsigned reg)
{
	unsigned channels = 0;

	for (unsigned channel = 0; channel < CHANNELS; channel++)
		if (covers(first, count - 1, reg + 2 * channel))
			channels |= BIT(channel);
	return channels;
}

struct evidence bq79606a_emu_note_reply(const struct device *dev, unsigned first, unsigned count)
{
	const struct core *core = &dev->core;
	struct evidence evidence = { .cells_us = core->cells.converted_us, .trip_writes = dev->trip_writes };

	for (unsigned reg = UV_THRESH; reg <= OV_THRESH; reg++)
		if (covers(first, count, reg))
			evidence.trips |= BIT(reg - UV_THRESH);

	if (core->cells.ready) {
		evidence.cells = results_in(first, count, VCELL1H);

		/* The filtered results follow the cells only in continuous mode. */
		if (core->cells.period_us)
			evidence.cells |= results_in(first, count, VCELL1_HF);
		evidence.cells &= core->cells.channels;
	}
	if (covers(first, count - 1, AUX_GPIO1H) &&
	    (core->regs[AUX_GPIO1H] != 0x80 || core->regs[AUX_GPIO1H + 1]))
		evidence.gpio1_us = core->aux.gpio1_us;
	return evidence;
}

void bq79606a_emu_note_taken(struct device *dev, const struct evidence *evidence)
{
	for (unsigned cell = 0; cell < CHANNELS; cell++)
		if (evidence->cells & BIT(cell))
			dev->cell_read_us[cell] = evidence->cells_us;
	if (evidence->trip_writes == dev->trip_writes)
		dev->core.trips_read |= evidence->trips;
	if (evidence->gpio1_us)
		dev->gpio1_read_us = evidence->gpio1_us;
}

struct bq79606a_emu_witness bq79606a_emu_witness(const struct bq79606a_emu *emu, unsigned device)
{
	struct bq79606a_emu_witness witness = { 0 };

	if (device >= emu->part.devices)
		return witness;

	const struct device *dev = &emu->devices[device];
	const struct core *core = &dev->core;
	unsigned watched =
		core->ovuv.on && !has_bits(dev, DIAG_CTRL2, AUX_CELL_SEL_EN) ? core->ovuv.channels : 0;

	witness.cells_read_us = dev->cell_read_us[0];
	for (unsigned cell = 1; cell < dev->cells; cell++)
		witness.cells_read_us = min_u64(witness.cells_read_us, dev->cell_read_us[cell]);
	witness.gpios_read_us = dev->gpio1_read_us;
	if (dev->power == SHUTDOWN)
		return witness;

	witness.active = dev->power == ACTIVE;
	witness.guarding = !(fitted_cells(dev) & ~watched);
	witness.trips_read_back = (core->trips_written & core->trips_read) == BOTH_TRIPS;
	witness.ov_mv = core->ovuv.on ? core->ovuv.high : bq79606a_emu_ov_mv(dev);
	witness.uv_mv = core->ovuv.on ? core->ovuv.low : bq79606a_emu_uv_mv(dev);
	witness.baud = core->baud;
	return witness;
}
