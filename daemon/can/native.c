#include "daemon/can/native.h"

#include "daemon/can/frame.h"

/* Users' programs rely on every number and place here. */
const struct native_frame native_frames[] = {
	{ "Pack", { "cells_mv", "temps_c", "simulated" } },
	{ "CurrentLimits", { "charge_limit_ma", "discharge_limit_ma" } },
	{ "VoltageLimits", { "charge_limit_mv", "discharge_limit_mv" } },
	{ "State", { "state", "charge_on", "discharge_on", "needs_clear" } },
	{ "Faults", { "faults" } },
	{ "Warnings", { "warnings" } },
	{ "Readings", { "pack_mv", "current_ma" } },
	{ "Extremes", { "cell_min_mv", "cell_max_mv", "temp_min_c", "temp_max_c" } },
	{ "Charge", { "soc_percent", "health_percent", "remaining_mah" } },
	{ "Outlook", { "time_to_empty_min", "time_to_full_min", "on_battery", "battery_low" } },
	{ "Life", { "uptime_s", "cycles", "switches_confirmed" } },
	{ 0 },
};

const struct native_series native_series[] = {
	{ "Cells", "cells_mv", 0x80, false },
	{ "Temps", "temps_c", 0x40, false },
	{ "Balancing", "balancing", 0x20, true },
	{ 0 },
};

_Static_assert(ARRAY_LEN(native_frames) + (CELLS_MAX + TEMPS_MAX) / NATIVE_WORDS + CELLS_MAX / NATIVE_BITS +
                               2 <=
                       NATIVE_FRAMES_MAX,
               "raise NATIVE_FRAMES_MAX");

static void add_value(struct can_frame *frame, const struct status *status, const struct value_def *def)
{
	const void *value = value_in(status, def);
	uint64_t bits = def->type == VALUE_FAULTS ? status_fault_bits(value)
	                : def->type == VALUE_LIST ? ((const struct status_list *)value)->count
	                                          : register_bits(&def->modbus, *(const int32_t *)value);

	frame_add(frame, bits, 2 * register_width(def->modbus.form));
}

static void add_items(struct can_frame *frame, const struct value_def *def, const struct status_list *list,
                      unsigned from)
{
	for (unsigned i = from; i < from + NATIVE_WORDS; i++)
		frame_add(frame,
		          register_bits(&def->modbus, i < list->count ? list->values[i] : STATUS_UNKNOWN), 2);
}

static void add_members(struct can_frame *frame, const struct status_list *list, unsigned from)
{
	uint64_t bits = 0;

	for (unsigned i = 0; i < list->count; i++) {
		unsigned bit = (unsigned)list->values[i] - 1 - from;

		bits |= bit < NATIVE_BITS ? UINT64_C(1) << bit : 0;
	}
	frame_add(frame, bits, CAN_MAX_DLEN);
}

size_t native_encode(const struct status *status, unsigned node, struct can_frame ret[NATIVE_FRAMES_MAX])
{
	struct can_frame *frame = ret;

	for (const struct native_frame *def = native_frames; def->name; def++, frame++) {
		*frame = (struct can_frame){ .can_id = NATIVE_ID(def - native_frames, node) };
		for (size_t i = 0; i < NATIVE_WORDS && def->values[i]; i++)
			add_value(frame, status, value_find(def->values[i]));
	}
	for (const struct native_series *series = native_series; series->name; series++) {
		const struct value_def *def = value_find(series->value);
		const struct status_list *list = value_in(status, def);
		unsigned each = series->as_bits ? NATIVE_BITS : NATIVE_WORDS;
		unsigned count = series->as_bits ? status->cells_mv.count : list->count;

		for (unsigned from = 0; from < count; from += each, frame++) {
			*frame = (struct can_frame){ .can_id = NATIVE_ID(series->first + from / each, node) };
			if (series->as_bits)
				add_members(frame, list, from);
			else
				add_items(frame, def, list, from);
		}
	}
	return (size_t)(frame - ret);
}
