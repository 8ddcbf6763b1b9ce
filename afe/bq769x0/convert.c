#include "afe/bq769x0/convert.h"

#include "afe/bq769x0/registers.h"
#include "afe/thermistor.h"
#include "lib/base/numbers.h"

#define CC_STEP_NV 8440
#define TS_STEP_UV 382
#define TS_SUPPLY_UV 3300000
#define TS_PULL_UP_OHM 10000.0

#define WIRE_ROBBED_MAX_MV 2500

struct bq769x0_trim bq769x0_trim(uint8_t adcgain1, uint8_t adcoffset, uint8_t adcgain2)
{
	return (struct bq769x0_trim){
		.gain_uv = GAIN_BASE_UV + ((adcgain1 & 0x0C) << 1 | adcgain2 >> 5),
		.offset_mv = adcoffset < 0x80 ? adcoffset : adcoffset - 0x100,
	};
}

unsigned bq769x0_groups(enum afe_chip chip)
{
	return chip == AFE_BQ76920 ? 1 : chip == AFE_BQ76930 ? 2 : 3;
}

/* TI spreads the cells evenly, lower groups first. A group gives up its fourth input, and then its third. */
uint16_t bq769x0_inputs(unsigned groups, int32_t cells)
{
	static const unsigned group_inputs[INPUTS_PER_GROUP + 1] = { [3] = 0x13, [4] = 0x17, [5] = 0x1F };
	unsigned count = (unsigned)cells, inputs = 0;

	if (count < 3 * groups || count > INPUTS_PER_GROUP * groups)
		return 0;
	for (unsigned group = 0; group < groups; group++)
		inputs |= group_inputs[count / groups + (group < count % groups)]
		          << (INPUTS_PER_GROUP * group);
	return (uint16_t)inputs;
}

static unsigned cell_on(uint16_t wired, unsigned input)
{
	return (unsigned)__builtin_popcount(wired & (BIT(input) - 1));
}

uint16_t bq769x0_inputs_of(uint16_t wired, const struct cell_set *cells)
{
	unsigned inputs = 0;

	for (unsigned input = 0; input < INPUTS_MAX && !cell_set_is_empty(cells); input++)
		if (wired & BIT(input) && cell_set_has(cells, cell_on(wired, input)))
			inputs |= BIT(input);
	return (uint16_t)inputs;
}

struct cell_set bq769x0_cells_of(uint16_t wired, uint16_t inputs)
{
	struct cell_set cells = { 0 };

	for (unsigned input = 0; inputs >> input; input++)
		if (wired & inputs & BIT(input))
			cell_set_add(&cells, cell_on(wired, input));
	return cells;
}

uint16_t bq769x0_code(const uint8_t *bytes)
{
	return (uint16_t)(bytes[0] << 8 | bytes[1]);
}

int64_t bq769x0_code_uv(struct bq769x0_trim trim, int32_t code)
{
	return (int64_t)code * trim.gain_uv + (int64_t)trim.offset_mv * 1000;
}

static void blame_wire_if_low(struct measurement *neighbour)
{
	if (neighbour->value < WIRE_ROBBED_MAX_MV)
		neighbour->quality = QUALITY_IMPOSSIBLE;
}

void bq769x0_cells_mv(struct bq769x0_trim trim, uint16_t inputs, const uint8_t *registers,
                      struct measurement *ret_cells)
{
	unsigned count = 0;

	/* The wiring says which inputs are cells, never the voltage: a dead cell reads like a shorted input.
	 */
	for (unsigned input = 0; input < INPUTS_MAX; input++) {
		if (!(inputs & BIT(input)))
			continue;
		int64_t uv = bq769x0_code_uv(trim, bq769x0_code(&registers[2 * input]) & ADC_CODE_MASK);
		ret_cells[count++] = (struct measurement){ (int32_t)divide_nearest(uv, 1000), QUALITY_VALID };
	}

	/* A lost sense wire gives one cell's voltage to its neighbour. Neither reading is then a cell's. */
	for (unsigned i = 0; i < count; i++) {
		if (ret_cells[i].value <= CELL_POSSIBLE_MAX_MV)
			continue;
		ret_cells[i].quality = QUALITY_IMPOSSIBLE;
		if (i > 0)
			blame_wire_if_low(&ret_cells[i - 1]);
		if (i + 1 < count)
			blame_wire_if_low(&ret_cells[i + 1]);
	}
}

struct measurement bq769x0_temp_mdegc(uint16_t code)
{
	int32_t uv = (code & ADC_CODE_MASK) * TS_STEP_UV;

	if (uv >= TS_SUPPLY_UV)
		return (struct measurement){ .quality = QUALITY_IMPOSSIBLE };
	return thermistor_103at_mdegc(TS_PULL_UP_OHM * uv / (TS_SUPPLY_UV - uv));
}

int32_t bq769x0_current_ma(uint16_t code, int32_t shunt_uohm)
{
	int64_t steps = code < 0x8000 ? code : code - 0x10000;

	return (int32_t)divide_nearest(steps * CC_STEP_NV, shunt_uohm);
}

int64_t bq769x0_charge_steps(int64_t charge_nc, int32_t shunt_uohm)
{
	return divide_nearest(divide_nearest(charge_nc, CONVERSION_US) * shunt_uohm, CC_STEP_NV);
}
