#include "daemon/uart/frames.h"

#include "afe/bq769x0/convert.h"
#include "afe/bq769x0/registers.h"
#include "lib/base/numbers.h"

/* Bytes count from 0 here, and from 1 in TI's guide. */
enum {
	TX_HEADER,
	TX_FAULTS,
	TX_CELLS,
	TX_PACK = TX_CELLS + 10,
	TX_THERMISTORS,
	TX_COUNTER = TX_THERMISTORS + 2,
	TX_GAIN = TX_COUNTER + 4,
	TX_OFFSET,
	TX_BLEEDING,
	TX_LEVEL = TX_BLEEDING + 2,
	TX_ALERT,
	TX_LMT01,
	TX_CONTROL1,
	TX_CONTROL2,
	TX_IDLE,
	TX_GROUP_TIMERS,
	CHECKSUM = TX_GROUP_TIMERS + 2,
};
_Static_assert(CHECKSUM == UART_FRAME_BYTES - 1, "the layout fills the frame");

enum {
	RX_HEADER,
	RX_MODE,
	RX_CONTROL2,
	RX_TRIPS,
	RX_BLEED = RX_TRIPS + 5,
	RX_CHANGED = RX_BLEED + 2,
	RX_COMMANDS,
};

#define HEADER_FROM_US 0xAA
#define HEADER_TO_US 0x55
#define BUS_ERROR 0x80
#define NO_TEMPERATURE 0xFF

/* Several frames long, for a USB adapter that hands bytes over in lumps. */
#define SILENCE_US (200 * US_PER_MS)

static uint8_t checksum(const uint8_t *frame)
{
	unsigned sum = 0;

	for (size_t i = 0; i < CHECKSUM; i++)
		sum += frame[i];
	return (uint8_t)sum;
}

static uint8_t clamped(int64_t value)
{
	return (uint8_t)clamp_i64(value, 0, UINT8_MAX);
}

static uint8_t voltage(int32_t mv, int32_t offset_mv, int32_t step_mv)
{
	return mv == STATUS_UNKNOWN ? 0 : clamped(divide_nearest(mv - offset_mv, step_mv));
}

/* present: whether the pack has such a sensor. */
static uint8_t temperature(const struct status_list *temps, unsigned index, bool present)
{
	if (!present || temps->values[index] == STATUS_UNKNOWN)
		return NO_TEMPERATURE;
	return (uint8_t)clamp_i64(divide_nearest(temps->values[index] + 50000, 500), 0, NO_TEMPERATURE - 1);
}

/* The chip's own bits are cleared as soon as they are read, so the faults stand in for them. */
static uint8_t fault_bits(const struct core *core)
{
	static const uint8_t bits[FAULT_COUNT] = {
		[FAULT_DISCHARGE_OVERCURRENT] = STAT_OCD, [FAULT_SHORT_CIRCUIT] = STAT_SCD,
		[FAULT_CELL_OVERVOLTAGE] = STAT_OV,       [FAULT_CELL_UNDERVOLTAGE] = STAT_UV,
		[FAULT_EXTERNAL_TRIP] = STAT_OVRD_ALERT,  [FAULT_AFE_INTERNAL] = STAT_DEVICE_XREADY,
	};
	uint8_t active = 0;

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		active |= core->trips[fault].active ? bits[fault] : 0;
	return active;
}

static void put_readings(const struct config *config, const struct status *status, uint8_t *frame)
{
	unsigned thermistors = (unsigned)config->afe.thermistors;

	for (unsigned i = 0; i < status->cells_mv.count && TX_CELLS + i < TX_PACK; i++)
		frame[TX_CELLS + i] = voltage(status->cells_mv.values[i], config->uart.cell_offset_mv, 10);
	frame[TX_PACK] = voltage(status->pack_mv, config->uart.pack_offset_mv, 100);
	for (unsigned i = 0; TX_THERMISTORS + i < TX_COUNTER; i++)
		frame[TX_THERMISTORS + i] = temperature(&status->temps_mdegc, i, i < thermistors);
	frame[TX_LMT01] =
		temperature(&status->temps_mdegc, thermistors, status->temps_mdegc.count > thermistors);
	frame[TX_LEVEL] = status->soc_permille == STATUS_UNKNOWN
	                          ? 0
	                          : clamped(divide_nearest(status->soc_permille, 10));
}

static void put_balancing(const struct snapshot *snapshot, uint8_t *frame)
{
	const struct core *core = &snapshot->core;

	frame[TX_IDLE] =
		clamped((int64_t)(readings_rest_us(&core->readings, snapshot->taken_us) / US_PER_MIN));
	for (unsigned i = 0; i < core->readings.cell_count; i++) {
		if (!cell_set_has(&snapshot->bleeding, i))
			continue;
		frame[TX_BLEEDING + i / 8] |= (uint8_t)BIT(i % 8);
		frame[TX_GROUP_TIMERS + core->front_end.groups[i]] =
			clamped((int64_t)((snapshot->taken_us - core->balance.chosen_us) / US_PER_S));
	}
}

void uart_encode(const struct config *config, const struct snapshot *snapshot, const struct status *status,
                 int64_t counted_from_nc, uint8_t ret[UART_FRAME_BYTES])
{
	const struct afe_insides *chip = &snapshot->afe.insides;
	uint32_t counter = (uint32_t)bq769x0_charge_steps(snapshot->afe.charge_nc - counted_from_nc,
	                                                  config->afe.shunt_uohm);

	memset(ret, 0, UART_FRAME_BYTES);
	ret[TX_HEADER] = HEADER_FROM_US;
	ret[TX_FAULTS] = fault_bits(&snapshot->core) | (status->manual ? chip->status & STAT_CC_READY : 0);
	put_readings(config, status, ret);
	put_balancing(snapshot, ret);
	for (unsigned i = 0; TX_COUNTER + i < TX_GAIN; i++)
		ret[TX_COUNTER + i] = (uint8_t)(counter >> 8 * i);
	ret[TX_GAIN] = clamped(chip->gain_uv - GAIN_BASE_UV);
	ret[TX_OFFSET] = (uint8_t)chip->offset_mv;
	ret[TX_BLEEDING + 1] |= chip->answered && status->state != STATE_STALLED ? 0 : BUS_ERROR;
	ret[TX_ALERT] = (chip->status & STAT_FAULTS) != 0;
	ret[TX_CONTROL1] = chip->control1;
	ret[TX_CONTROL2] = chip->control2;
	ret[CHECKSUM] = checksum(ret);
}

/* One sum in 256 fits by chance. The bits that must be zero tell a frame from the pieces of two. */
static bool is_sound(const uint8_t *frame)
{
	static const uint8_t meaningful[CHECKSUM] = { 0xFF, 0x07, 0xFF, 0xFF, 0xFF, 0xFF,
		                                      0xFF, 0xFF, 0x1F, 0x1F, 0x01, 0x07 };

	for (size_t i = 0; i < CHECKSUM; i++)
		if (frame[i] & ~meaningful[i])
			return false;
	return frame[RX_HEADER] == HEADER_TO_US && frame[CHECKSUM] == checksum(frame);
}

static struct uart_command decode(const uint8_t *frame)
{
	struct uart_command command = {
		.has_settings = frame[RX_CHANGED],
		.settings = { .manual = !(frame[RX_MODE] & 1),
		              .adc_on = frame[RX_MODE] & 2,
		              .thermistors = frame[RX_MODE] & 4,
		              .control2 = frame[RX_CONTROL2],
		              .bleed_inputs =
		                      (uint16_t)(frame[RX_BLEED] | frame[RX_BLEED + 1] << INPUTS_PER_GROUP) },
		.clear_faults = frame[RX_COMMANDS] & 1,
		.clear_counter = frame[RX_COMMANDS] & 2,
		.apply = frame[RX_COMMANDS] & 4,
	};

	memcpy(command.settings.trips, &frame[RX_TRIPS], sizeof(command.settings.trips));
	return command;
}

bool uart_receive(struct uart_receiver *receiver, uint8_t byte, uint64_t now_us, struct uart_command *ret)
{
	if (now_us - receiver->heard_us > SILENCE_US)
		receiver->count = 0;
	receiver->heard_us = now_us;

	if (receiver->count == UART_FRAME_BYTES)
		memmove(receiver->bytes, receiver->bytes + 1, --receiver->count);
	receiver->bytes[receiver->count++] = byte;
	if (receiver->count < UART_FRAME_BYTES || !is_sound(receiver->bytes))
		return false;
	*ret = decode(receiver->bytes);
	return true;
}
