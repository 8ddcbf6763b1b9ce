/* Which part is this, and what is wired to it? The map has no identity register, so both are inferred. */
#include <string.h>

#include "afe/bq769x0/bq769x0.h"
#include "afe/bq769x0/chip.h"
#include "lib/base/text.h"

#define TRIES 3

/* A shorted input reads a few tens of millivolts. */
#define CELL_LEAST_UV 500000

static const char *suffixes(const struct bq769x0_bus *bus)
{
	if (bus->device.address == 0x08)
		return bus->crc ? "01 or 03" : "00 or 02";
	return bus->crc ? "07" : "06";
}

/* By reading alone. Five registers do not all look like their neighbours' CRCs by chance. */
static int identify(struct bq769x0_bus *bus)
{
	uint8_t registers[CONTROL_REGISTERS];
	int result = -EBADMSG;

	bus->crc = true;
	for (int i = 0; i < TRIES && result == -EBADMSG; i++)
		result = bq769x0_read(bus, PROTECT1, registers, CC_CFG - PROTECT1);
	bus->crc = result != -EBADMSG;
	return bus->crc ? result : bq769x0_read(bus, PROTECT1, registers, CC_CFG - PROTECT1);
}

static bool find_chip(const struct config *config, struct bq769x0_bus *bus, struct findings *findings)
{
	int result = identify(bus);

	if (result == -ENXIO) {
		i2c_close(&bus->device);
		bus->device.address ^= 0x08 ^ 0x18;
		result = identify(bus) < 0 ? -ENXIO : 0;
	}
	if (result == -ENXIO)
		findings_add(
			findings, FINDING_PROBLEM, "chip",
			"Nothing answers at 0x08 or 0x18. A chip that is new or was shipped is asleep: press its "
			"boot button, or let bmsd wake it. Otherwise check SDA, SCL and the cells.");
	else if (result < 0)
		findings_add(findings, FINDING_PROBLEM, "chip", "It cannot be read: %s.",
		             result == -EBADMSG ? "no two readings agree, so the bus is noisy"
		                                : strerror(-result));
	else if (bus->device.address != config->afe.address || bus->crc != config->afe.crc)
		findings_add(
			findings, FINDING_PROBLEM, "chip",
			"What answers is like a part ending in %s. If the chip's marking agrees, set in [afe] address = 0x%02x and crc = %s.",
			suffixes(bus), bus->device.address, bus->crc ? "yes" : "no");
	else
		findings_add(findings, FINDING_OK, "chip",
		             "A part ending in %s answers at 0x%02x, %s CRC, as configured.", suffixes(bus),
		             bus->device.address, bus->crc ? "with" : "without");
	return result >= 0;
}

static int read_inputs(struct bq769x0_bus *bus, size_t groups, uint16_t *ret_live)
{
	uint8_t codes[2 * INPUTS_MAX];
	struct bq769x0_trim trim;
	size_t own = groups * 2 * INPUTS_PER_GROUP;

	int result = bq769x0_read_trim(bus, &trim);
	if (result >= 0)
		result = bq769x0_read(bus, VC1_HI, codes, own);

	/* It may be a larger part than configured. What a smaller one answers here is not known, and may be
	 * nothing. */
	if (result >= 0 && own < sizeof(codes) &&
	    bq769x0_read(bus, (uint8_t)(VC1_HI + own), codes + own, sizeof(codes) - own) < 0)
		memset(codes + own, 0, sizeof(codes) - own);

	*ret_live = 0;
	for (size_t input = 0; input < INPUTS_MAX && result >= 0; input++) {
		int64_t uv = bq769x0_code_uv(trim, bq769x0_code(&codes[2 * input]) & ADC_CODE_MASK);

		*ret_live |=
			(uint16_t)(uv > CELL_LEAST_UV && uv / 1000 < CELL_POSSIBLE_MAX_MV ? BIT(input) : 0);
	}
	return result;
}

/* The only writes: to an idle chip with both FETs off, which no bmsd has, and which is left as it was found.
 */
static int read_with_adc_on(struct bq769x0_bus *bus, size_t groups, uint16_t *ret_live)
{
	uint8_t control[2];

	i2c_close(&bus->device);
	bus->device.claim = HAL_EXCLUSIVE;
	int result = bq769x0_read(bus, SYS_CTRL1, control, sizeof(control));
	if (result < 0 || control[1] & CTRL2_FETS)
		return result < 0 ? result : -EBUSY;

	uint8_t before = control[0] & (CTRL1_ADC_EN | CTRL1_TEMP_SEL);
	result = bq769x0_write_one(bus, SYS_CTRL1, before | CTRL1_ADC_EN);
	hal_pause_us(bus->device.hal, CELLS_SETTLE_US);
	if (result >= 0)
		result = read_inputs(bus, groups, ret_live);

	int restored = bq769x0_write_one(bus, SYS_CTRL1, before);
	return result < 0 ? result : restored;
}

static void append_inputs(char *text, size_t size, const char *words, unsigned inputs)
{
	if (!inputs)
		return;
	text_append(text, size, " %s", words);
	for (unsigned input = 0; input < INPUTS_MAX; input++)
		if (inputs & BIT(input))
			text_append(text, size, " VC%u%s", input + 1, inputs >> (input + 1) ? "," : ".");
}

static void judge_inputs(const struct config *config, uint16_t live, struct findings *findings)
{
	unsigned groups = bq769x0_groups((enum afe_chip)config->afe.chip);
	uint16_t wanted = bq769x0_inputs(groups, config->core.cell_count);
	int count = __builtin_popcount(live);
	char text[512] = "";

	if (live == wanted) {
		findings_add(findings, FINDING_OK, "cells", "%d cells are on the inputs that %d should have.",
		             count, count);
		return;
	}
	append_inputs(text, sizeof(text), "A cell that bmsd would not watch is on", live & ~(unsigned)wanted);
	append_inputs(text, sizeof(text), "No cell's voltage is on", wanted & ~(unsigned)live);
	if (live >> (INPUTS_PER_GROUP * groups))
		text_append(text, sizeof(text),
		            " A chip that is marked as configured may answer anything above VC%u.",
		            INPUTS_PER_GROUP * groups);
	findings_add(
		findings, FINDING_PROBLEM, "cells",
		"The chip sees %d cells, and [pack] cells = %d.%s Check that, [afe] chip and the sense wires.",
		count, config->core.cell_count, text);
}

static void examine_inputs(const struct config *config, struct bq769x0_bus *bus, struct findings *findings)
{
	size_t groups = bq769x0_groups((enum afe_chip)config->afe.chip);
	uint16_t live = 0;
	uint8_t control;

	int result = bq769x0_read(bus, SYS_CTRL1, &control, 1);
	if (result >= 0 && control & CTRL1_ADC_EN)
		result = read_inputs(bus, groups, &live);
	else if (result >= 0)
		result = read_with_adc_on(bus, groups, &live);

	if (result == -EBUSY)
		findings_add(findings, FINDING_NOTE, "cells",
		             "Not checked: the chip is in use, and its ADC is off.");
	else if (result < 0)
		findings_add(findings, FINDING_PROBLEM, "cells", "The inputs cannot be read: %s.",
		             strerror(-result));
	else
		judge_inputs(config, live, findings);
}

void bq769x0_examine(const struct config *config, struct hal *hal, struct findings *findings)
{
	struct bq769x0_bus bus = { .device = { hal, config->afe.device, (uint8_t)config->afe.address,
		                               .claim = HAL_SHARED } };

	/* What answers at the other address may be any chip at all, and is not written to. */
	if (find_chip(config, &bus, findings) && bus.device.address == config->afe.address)
		examine_inputs(config, &bus, findings);
	i2c_close(&bus.device);
}
