#include "daemon/modbus/map.h"

#include "lib/base/numbers.h"
#include "lib/core/faults.h"
#include "lib/status/values.h"

#define SPARE 0xFFFF
#define BITS_REGISTERS (STATUS_FAULTS_MAX / 16)

/* Within a block every register can be read, so that one poll may span the gaps. */
static const struct {
	unsigned first, count;
} blocks[] = { { 0, 200 },
	       { 1000, 1 + CELLS_MAX },
	       { 2000, 1 + TEMPS_MAX },
	       { 3000, 1 + CELLS_MAX },
	       { 4000, 1 + CELLS_MAX },
	       { 5000, 1 + CELLS_MAX },
	       { 6000, 1 + CELLS_MAX },
	       { 7000, 1 + CELLS_MAX } };

/* The part of the map that a request asks for. */
struct window {
	unsigned address, count;
	uint16_t *registers;
};

static void put(struct window window, unsigned address, uint32_t bits)
{
	if (address >= window.address && address < window.address + window.count)
		window.registers[address - window.address] = (uint16_t)bits;
}

/* Clamped, never wrapped, and never to the pattern that means "not available". */
static void put_number(struct window window, const struct register_def *def, unsigned address, int32_t value)
{
	int64_t scaled = divide_nearest(value, power_of_ten(def->dropped_decimals));
	bool known = value != STATUS_UNKNOWN;

	if (def->form == REGISTER_U16) {
		put(window, address, known ? (uint32_t)clamp_i64(scaled, 0, UINT16_MAX - 1) : UINT16_MAX);
	} else if (def->form == REGISTER_S16) {
		put(window, address,
		    (uint32_t)(known ? clamp_i64(scaled, -INT16_MAX, INT16_MAX) : INT16_MIN));
	} else {
		uint32_t bits = (uint32_t)(known ? scaled : INT32_MIN);

		put(window, address, bits >> 16);
		put(window, address + 1, bits);
	}
}

static void put_list(struct window window, const struct register_def *def, const struct status_list *list)
{
	put(window, def->address, list->count);
	for (unsigned i = 0; i < CELLS_MAX; i++)
		put_number(window, def, def->address + 1 + i,
		           i < list->count ? list->values[i] : STATUS_UNKNOWN);
}

static void put_faults(struct window window, const struct register_def *def,
                       const struct status_faults *faults)
{
	uint64_t bits = 0;

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (status_find_fault(faults, fault_defs[fault].name))
			bits |= UINT64_C(1) << fault;
	for (unsigned i = 0; i < BITS_REGISTERS; i++)
		put(window, def->address + i, (uint32_t)(bits >> (16 * i)));
}

static bool is_mapped(unsigned address, unsigned count)
{
	for (size_t i = 0; i < ARRAY_LEN(blocks); i++)
		if (address >= blocks[i].first && address + count <= blocks[i].first + blocks[i].count)
			return true;
	return false;
}

bool map_read(const struct status *status, unsigned address, unsigned count, uint16_t *ret)
{
	struct window window = { address, count, ret };

	if (!is_mapped(address, count))
		return false;
	for (unsigned i = 0; i < count; i++)
		ret[i] = SPARE;
	put(window, 0, MAP_VERSION);

	for (const struct value_def *def = value_defs; def < value_defs + value_count; def++) {
		const void *value = value_in(status, def);

		if (def->modbus.form == REGISTER_NONE)
			continue;
		if (def->type == VALUE_LIST)
			put_list(window, &def->modbus, value);
		else if (def->type == VALUE_FAULTS)
			put_faults(window, &def->modbus, value);
		else
			put_number(window, &def->modbus, def->modbus.address, *(const int32_t *)value);
	}
	return true;
}
