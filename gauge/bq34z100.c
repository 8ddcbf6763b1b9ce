#include "gauge/bq34z100.h"

#include <errno.h>

#define BUS_IDLE_US 100 /* it needs 66 us from any STOP to its next START */

/* The two blocks take turns, so that each register is read about once a second. */
#define TRANSFER_EVERY_US (480 * US_PER_MS)
#define SLOW_US (100 * US_PER_MS)
#define SLOW_REST_US (5 * US_PER_S)
#define FAILURES_RIDDEN_THROUGH 3

/* While another program has it, its last values stand this long. */
#define LENT_STANDS_US (15 * US_PER_S)

#define COMMANDS_END (GAUGE_STATE_OF_HEALTH + 2)

static int32_t word(const uint8_t *registers, enum gauge_command command)
{
	return registers[command] | registers[command + 1] << 8;
}

static int32_t minutes(const uint8_t *registers, enum gauge_command command)
{
	return word(registers, command) == UINT16_MAX ? GAUGE_NO_TIME : word(registers, command);
}

static bool within(int64_t value, int64_t low, int64_t high)
{
	return value >= low && value <= high;
}

/* There is no checksum, and some adapters return wrong bits when the gauge stretches the clock. */
static bool decode_charge(const struct config *config, const uint8_t *registers, struct gauge_values *values)
{
	int32_t rated_mah = config->pack.capacity_mah;

	values->soc_percent = registers[GAUGE_STATE_OF_CHARGE];
	values->max_error_percent = registers[GAUGE_MAX_ERROR];
	values->remaining_mah = word(registers, GAUGE_REMAINING_CAPACITY) * config->gauge.current_scale;
	values->full_mah = word(registers, GAUGE_FULL_CHARGE_CAPACITY) * config->gauge.current_scale;
	values->flags = word(registers, GAUGE_FLAGS);
	values->to_empty_min = minutes(registers, GAUGE_AVERAGE_TIME_TO_EMPTY);
	values->to_full_min = minutes(registers, GAUGE_AVERAGE_TIME_TO_FULL);

	return within(values->soc_percent, 0, 100) && within(values->max_error_percent, 1, 100) &&
	       within(values->full_mah, rated_mah / 5, rated_mah * 3 / 2) &&
	       within(values->remaining_mah, 0, values->full_mah) &&
	       within(word(registers, GAUGE_TEMPERATURE), 2180, 4230); /* in 0.1 K: -55 to 150 degrees */
}

static bool decode_wear(const struct config *config, const uint8_t *registers, struct gauge_values *values)
{
	(void)config;
	values->cycles = word(registers, GAUGE_CYCLE_COUNT);
	values->health_percent = word(registers, GAUGE_STATE_OF_HEALTH);
	return within(values->health_percent, 0, 100);
}

static const struct block {
	uint8_t first, end;
	bool (*decode)(const struct config *config, const uint8_t *registers, struct gauge_values *values);
} blocks[] = {
	{ GAUGE_STATE_OF_CHARGE, GAUGE_AVERAGE_TIME_TO_FULL + 2, decode_charge },
	{ GAUGE_CYCLE_COUNT, COMMANDS_END, decode_wear },
};

void bq34z100_init(struct bq34z100 *gauge, const struct config *config, struct hal *hal)
{
	*gauge = (struct bq34z100){
		.config = config,
		.device = { .hal = hal,
		            .path = config->gauge.device,
		            .address = BQ34Z100_ADDRESS,
		            .claim = HAL_EXCLUSIVE },
		.rom = { .hal = hal,
		         .path = config->gauge.device,
		         .address = BQ34Z100_ROM_ADDRESS,
		         .claim = HAL_EXCLUSIVE },
		.due_us = config->gauge.chip == GAUGE_BQ34Z100 ? 0 : NEVER,
	};
}

void bq34z100_close(struct bq34z100 *gauge)
{
	i2c_close(&gauge->device);
	i2c_close(&gauge->rom);
}

static bool read_block(struct bq34z100 *gauge, const struct block *block)
{
	uint8_t registers[COMMANDS_END];
	struct gauge_values values = gauge->values;

	gauge->error =
		i2c_read(&gauge->device, block->first, &registers[block->first], block->end - block->first);
	if (gauge->error < 0 || !block->decode(gauge->config, registers, &values))
		return false;
	gauge->values = values;
	return true;
}

void bq34z100_step(struct bq34z100 *gauge)
{
	struct hal *hal = gauge->device.hal;
	uint64_t began_us = hal_now_us(hal);

	if (gauge->lent) {
		gauge->error = 0;
		gauge->failures = 0;
		gauge->slow = began_us < gauge->rested_us;
		gauge->values.known &= began_us < gauge->due_us + LENT_STANDS_US;
		gauge->good_blocks = gauge->values.known ? gauge->good_blocks : 0;
		return;
	}
	if (began_us < gauge->due_us)
		return;
	i2c_close(&gauge->rom);

	hal_pause_us(hal, BUS_IDLE_US);
	if (read_block(gauge, &blocks[gauge->next_block])) {
		gauge->next_block = (gauge->next_block + 1) % ARRAY_LEN(blocks);
		gauge->good_blocks += gauge->good_blocks < ARRAY_LEN(blocks);
		gauge->failures = 0;
	} else if (++gauge->failures > FAILURES_RIDDEN_THROUGH) {
		gauge->good_blocks = 0;
	}
	gauge->values.known = gauge->good_blocks == ARRAY_LEN(blocks);

	uint64_t ended_us = hal_now_us(hal);
	gauge->slow = ended_us - began_us > SLOW_US;
	gauge->due_us = gauge->slow ? ended_us + SLOW_REST_US : began_us + TRANSFER_EVERY_US;
}

int bq34z100_carry(struct bq34z100 *gauge, struct gauge_transfer *transfer)
{
	struct i2c_device *device = transfer->address == BQ34Z100_ADDRESS ? &gauge->device : &gauge->rom;

	/* The usual address is the one that programs claim, in ROM mode too. */
	int result = i2c_open(&gauge->device);
	if (result < 0)
		return result;
	hal_pause_us(device->hal, BUS_IDLE_US);

	uint64_t began_us = hal_now_us(device->hal);
	result = transfer->in_len ? i2c_read(device, transfer->out[0], transfer->in, transfer->in_len)
	                          : i2c_write(device, transfer->out, transfer->out_len);
	if (hal_now_us(device->hal) - began_us > SLOW_US)
		gauge->rested_us = hal_now_us(device->hal) + SLOW_REST_US;
	return result;
}

bool gauge_transfer_only_asks(const struct gauge_transfer *transfer)
{
	const uint8_t *out = transfer->out;

	if (transfer->in_len)
		return true;
	if (transfer->address != BQ34Z100_ADDRESS)
		return false;
	if (out[0] == GAUGE_CONTROL)
		return transfer->out_len == 3 && out[1] <= SUBCOMMAND_CHEM_ID && out[2] == 0;
	return transfer->out_len == 2 &&
	       (out[0] == GAUGE_FLASH_CLASS || out[0] == GAUGE_FLASH_BLOCK || out[0] == GAUGE_BLOCK_CONTROL);
}

void bq34z100_report(const struct bq34z100 *gauge, struct sample *sample)
{
	struct report *reports = sample->reports;
	const char *path = gauge->device.path;

	if (gauge->slow)
		reports[FAULT_GAUGE_SLOW] = (struct report){ "the gauge stalls the bus", path, 0 };
	if (gauge->error == -ENXIO)
		reports[FAULT_GAUGE_SILENT] = (struct report){ "the gauge does not answer", path, 0 };
	else if (gauge->error < 0)
		reports[FAULT_GAUGE_SILENT] =
			(struct report){ "cannot use the gauge's bus", path, gauge->error };
	else if (gauge->failures)
		reports[FAULT_GAUGE_IMPLAUSIBLE] =
			(struct report){ "the gauge's values cannot be this pack's", path, 0 };
}
