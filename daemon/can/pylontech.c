#include "daemon/can/pylontech.h"

#include <string.h>

#include "lib/base/numbers.h"
#include "lib/core/faults.h"

enum flag {
	HIGH_VOLTAGE = 0x0002,
	LOW_VOLTAGE = 0x0004,
	HOT = 0x0008,
	COLD = 0x0010,
	DISCHARGE_CURRENT = 0x0080,
	CHARGE_CURRENT = 0x0100,
	SYSTEM_ERROR = 0x0800,
};

#define MAY_CHARGE 0x80
#define MAY_DISCHARGE 0x40

/* Any other fault that blocks a path is a system error. */
static const uint16_t fault_flags[FAULT_COUNT] = {
	[FAULT_CELL_OVERVOLTAGE] = HIGH_VOLTAGE,     [FAULT_CELL_UNDERVOLTAGE] = LOW_VOLTAGE,
	[FAULT_CHARGE_OVERCURRENT] = CHARGE_CURRENT, [FAULT_DISCHARGE_OVERCURRENT] = DISCHARGE_CURRENT,
	[FAULT_SHORT_CIRCUIT] = DISCHARGE_CURRENT,   [FAULT_CHARGE_OVERTEMPERATURE] = HOT,
	[FAULT_CHARGE_UNDERTEMPERATURE] = COLD,      [FAULT_DISCHARGE_OVERTEMPERATURE] = HOT,
	[FAULT_DISCHARGE_UNDERTEMPERATURE] = COLD,
};

static void add_byte(struct can_frame *frame, unsigned byte)
{
	frame->data[frame->len++] = (uint8_t)byte;
}

/* No unsigned field comes near 32767, so one clamp serves all. */
static void add_word(struct can_frame *frame, int64_t value)
{
	unsigned bits = (unsigned)clamp_i64(value, -INT16_MAX, INT16_MAX);

	add_byte(frame, bits);
	add_byte(frame, bits >> 8);
}

/* Each is rounded towards the safe side. */
static struct can_frame limits(const struct status *status)
{
	struct can_frame frame = { .can_id = 0x351 };

	add_word(&frame, divide_down(status->paths[PATH_CHARGE].limit_mv, 100));
	add_word(&frame, divide_down(status->paths[PATH_CHARGE].limit_ma, 100));
	add_word(&frame, divide_down(status->paths[PATH_DISCHARGE].limit_ma, 100));
	add_word(&frame, divide_up(status->paths[PATH_DISCHARGE].limit_mv, 100));
	return frame;
}

static struct can_frame charge(const struct status *status)
{
	struct can_frame frame = { .can_id = 0x355 };

	add_word(&frame, divide_nearest(status->soc_permille, 10));
	add_word(&frame, status->health_percent == STATUS_UNKNOWN ? 100 : status->health_percent);
	return frame;
}

static struct can_frame readings(const struct status *status)
{
	struct can_frame frame = { .can_id = 0x356 };

	add_word(&frame, divide_nearest(status->pack_mv, 10));
	add_word(&frame, divide_nearest(status->current_ma, 100));
	add_word(&frame, divide_nearest(status->temp_mean_mdegc, 100));
	return frame;
}

static uint16_t flags_of(const struct status_faults *faults, uint16_t otherwise)
{
	uint16_t flags = 0;

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (status_find_fault(faults, fault_defs[fault].name))
			flags |= fault_flags[fault] ? fault_flags[fault] : otherwise;
	return flags;
}

static struct can_frame alarms(const struct status *status)
{
	struct can_frame frame = { .can_id = 0x359 };

	add_word(&frame, flags_of(&status->faults, SYSTEM_ERROR) |
	                         (status->state == STATE_STALLED ? SYSTEM_ERROR : 0));
	add_word(&frame, flags_of(&status->warnings, 0));
	add_byte(&frame, 1); /* modules */
	add_byte(&frame, 'P');
	add_byte(&frame, 'N');
	return frame;
}

static struct can_frame permissions(const struct status *status)
{
	struct can_frame frame = { .can_id = 0x35C };

	add_word(&frame, (status->paths[PATH_CHARGE].limit_ma ? MAY_CHARGE : 0) |
	                         (status->paths[PATH_DISCHARGE].limit_ma ? MAY_DISCHARGE : 0));
	return frame;
}

static struct can_frame name(const char *maker)
{
	struct can_frame frame = { .can_id = 0x35E, .len = CAN_MAX_DLEN };

	memset(frame.data, ' ', CAN_MAX_DLEN);
	memcpy(frame.data, maker, strnlen(maker, CAN_MAX_DLEN));
	return frame;
}

static bool has_readings(const struct status *status)
{
	return status->pack_mv != STATUS_UNKNOWN && status->current_ma != STATUS_UNKNOWN &&
	       status->temp_mean_mdegc != STATUS_UNKNOWN;
}

bool pylontech_is_complete(const struct status *status)
{
	return has_readings(status) && status->soc_permille != STATUS_UNKNOWN;
}

size_t pylontech_encode(const struct status *status, const char *maker,
                        struct can_frame ret[PYLONTECH_FRAMES_MAX])
{
	size_t count = 0;

	ret[count++] = limits(status);
	if (status->soc_permille != STATUS_UNKNOWN)
		ret[count++] = charge(status);
	if (has_readings(status))
		ret[count++] = readings(status);
	ret[count++] = alarms(status);
	ret[count++] = permissions(status);
	ret[count++] = name(maker);
	return count;
}
