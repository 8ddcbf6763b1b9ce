#include "daemon/modbus/map.h"

#include "daemon/modbus/window.h"

#define SPARE 0xFFFF

/* Within a block every register can be read, so that one poll may span the gaps. */
static const struct block {
	unsigned first, count;
	uint16_t filling;
} blocks[] = {
	{ 0, 200, SPARE },
	{ MAP_CLEAR, 1 + PATH_COUNT, ORDER_NOTHING },
	{ 1000, 1 + CELLS_MAX, SPARE },
	{ 2000, 1 + TEMPS_MAX, SPARE },
	{ 3000, 1 + CELLS_MAX, SPARE },
	{ 4000, 1 + CELLS_MAX, SPARE },
	{ 5000, 1 + CELLS_MAX, SPARE },
	{ 6000, 1 + CELLS_MAX, SPARE },
	{ 7000, 1 + CELLS_MAX, SPARE },
	{ 8000, 1 + MEMBERS_MAX, SPARE },
};

static const struct block *block_of(unsigned address, unsigned count)
{
	for (const struct block *block = blocks; block < blocks + ARRAY_LEN(blocks); block++)
		if (address >= block->first && address + count <= block->first + block->count)
			return block;
	return NULL;
}

unsigned map_list_room(const struct value_def *def)
{
	return block_of(def->modbus.address, 1)->count - 1;
}

static void put_list(struct window window, const struct register_def *def, const struct status_list *list)
{
	for (unsigned i = 0; i < window.count; i++) {
		unsigned number = window.address + i - def->address;

		window.registers[i] =
			(uint16_t)(number == 0 ? list->count
		                               : register_bits(def, number <= list->count
		                                                            ? list->values[number - 1]
		                                                            : STATUS_UNKNOWN));
	}
}

static void put_value(struct window window, const struct value_def *def, const void *value)
{
	const struct register_def *place = &def->modbus;

	if (def->type == VALUE_LIST) {
		put_list(window, place, value);
	} else if (def->type == VALUE_FAULTS) {
		uint64_t bits = status_fault_bits(value);

		for (unsigned i = 0; i < register_width(REGISTER_BITS); i++)
			window_put(window, place->address + i, (uint32_t)(bits >> (16 * i)));
	} else if (place->form == REGISTER_S32) {
		window_put_32(window, place->address, register_bits(place, *(const int32_t *)value));
	} else {
		window_put(window, place->address, register_bits(place, *(const int32_t *)value));
	}
}

bool map_read(const struct status *status, unsigned address, unsigned count, uint16_t *ret)
{
	const struct block *block = block_of(address, count);
	struct window window = { address, count, ret };

	if (!block)
		return false;
	for (unsigned i = 0; i < count; i++)
		ret[i] = block->filling;
	window_put(window, 0, MAP_VERSION);

	for (const struct value_def *def = value_defs; def < value_defs + value_count; def++)
		if (def->modbus.form != REGISTER_NONE && def->modbus.address - block->first < block->count)
			put_value(window, def, value_in(status, def));
	return true;
}

enum write_verdict map_write(unsigned address, uint16_t value, struct orders *orders)
{
	if (address >= MAP_PATHS && address < MAP_PATHS + PATH_COUNT)
		return orders_add_connection(orders, BIT(address - MAP_PATHS), value);
	if (address != MAP_CLEAR)
		return WRITE_NO_SUCH_REGISTER;

	if (value == MAP_CLEAR_ALL)
		orders->clear_latched = true;
	else if (value > FAULT_COUNT)
		return WRITE_BAD_VALUE;
	else if (value != ORDER_NOTHING)
		orders->clear = FAULT_BIT(value - 1);
	return WRITE_TAKEN;
}
