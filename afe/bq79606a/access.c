/* Reading and writing every device, through a break too. */
#include "afe/bq79606a/chain.h"

#define TRIES 3
#define RECEIVER_ON_US 100

/* Of single reads after a broadcast has failed. So many in a row mean a break, and each costs a time-out. */
#define FAILURES_MAX 2

#define CELL_NV_PER_COUNT 190735

static unsigned first_address(enum side side)
{
	return side == SIDE_NEAR ? 0 : 1;
}

/* It is its own inverse. */
static unsigned device_at(const struct chain *chain, enum side side, unsigned address)
{
	return side == SIDE_NEAR ? address : chain->layout.devices - address;
}

bool chain_ask(struct chain *chain, unsigned address, unsigned reg, uint8_t *ret)
{
	struct replies replies;

	replies.from = 0;
	for (unsigned i = 0; i < TRIES && !(replies.from & ONE(address)); i++) {
		if (i > 0)
			line_clear(&chain->line);
		line_read(&chain->line, address, 1, reg, 1, &replies);
	}
	*ret = replies.from & ONE(address) ? replies.data[address][0] : 0;
	return replies.from & ONE(address);
}

/* Both sides have the same addresses. If a turn were lost unseen, one side's cells would pass for the
 * other's. */
bool chain_face(struct chain *chain, enum side side)
{
	unsigned direction = side == SIDE_FAR ? CONTROL1_DIR_SEL : 0;
	uint8_t control1;

	for (unsigned i = 0; i < TRIES && chain->facing != side; i++) {
		line_write_byte(&chain->line, TO_BASE, REG_DAISY_CHAIN_CTRL, chain_base_ports(chain, side));
		line_write_byte(&chain->line, TO_BASE, REG_CONTROL1, direction);
		line_wait(&chain->line, RECEIVER_ON_US);
		chain->facing = SIDE_COUNT;
		if (!chain_ask(chain, TO_BASE, REG_CONTROL1, &control1))
			break;
		if ((control1 & CONTROL1_DIR_SEL) == direction)
			chain->facing = side;
	}
	return chain->facing == side;
}

/* The side that is faced comes first, to save a turn. */
static enum side side_in_turn(enum side faced, unsigned turn)
{
	return (faced == SIDE_FAR) == (turn == 0) ? SIDE_FAR : SIDE_NEAR;
}

static void read_side(struct chain *chain, enum side side, unsigned reg, size_t length,
                      struct replies *replies)
{
	unsigned first = first_address(side), count = chain->reached[side], failures = 0;
	uint64_t wanted = (ONE(count) - 1) << first;

	replies->from = 0;
	line_read(&chain->line,
	          count == 1          ? first
	          : side == SIDE_NEAR ? TO_ALL
	                              : TO_STACK,
	          count, reg, length, replies);
	if (!(wanted & ~replies->from))
		return;

	/* One bad frame silences all the devices below it, and a missing top device all of them. */
	chain->afe.facts.bus_errors++;
	if (!replies->from)
		line_clear(&chain->line);
	/* Reading the count of conversions restarts it, so a second read must wait for one. */
	line_wait(&chain->line, CONVERSION_US);
	for (unsigned address = first; address < first + count && failures < FAILURES_MAX; address++) {
		if (!(replies->from & ONE(address)))
			line_read(&chain->line, address, 1, reg, length, replies);
		failures = replies->from & ONE(address) ? 0 : failures + 1;
	}
}

void chain_read(struct chain *chain, unsigned reg, size_t length, struct replies *ret)
{
	enum side faced = chain->facing;
	struct replies by_address;

	ret->from = 0;
	for (unsigned turn = 0; turn < SIDE_COUNT; turn++) {
		enum side side = side_in_turn(faced, turn);

		if (!chain->reached[side] || !chain_face(chain, side))
			continue;
		read_side(chain, side, reg, length, &by_address);
		for (unsigned i = 0, address = first_address(side); i < chain->reached[side];
		     i++, address++) {
			if (!(by_address.from & ONE(address)))
				continue;
			ret->from |= ONE(device_at(chain, side, address));
			memcpy(ret->data[device_at(chain, side, address)], by_address.data[address], length);
		}
	}
}

void chain_write(struct chain *chain, unsigned device, unsigned reg, const uint8_t *data, size_t length)
{
	enum side side = device < chain->reached[SIDE_NEAR] ? SIDE_NEAR : SIDE_FAR;

	if (chain_face(chain, side))
		line_write(&chain->line, device_at(chain, side, device), reg, data, length);
}

void chain_write_all(struct chain *chain, unsigned reg, const uint8_t *data, size_t length)
{
	enum side faced = chain->facing;

	for (unsigned turn = 0; turn < SIDE_COUNT; turn++) {
		enum side side = side_in_turn(faced, turn);

		if (chain->reached[side] && chain_face(chain, side))
			line_write(&chain->line, side == SIDE_NEAR ? TO_ALL : TO_STACK, reg, data, length);
	}
}

void chain_write_all_byte(struct chain *chain, unsigned reg, unsigned value)
{
	chain_write_all(chain, reg, &(uint8_t){ (uint8_t)value }, 1);
}

/* The ADCs run by themselves. The count in front of the cells proves them fresh, which no unanswered GO
 * could. */
void chain_scan(struct chain *chain, struct scan *ret)
{
	struct replies replies;

	chain_read(chain, REG_CONV_CNT, REG_VCELL1 - REG_CONV_CNT + 2 * CHANNELS, &replies);
	ret->answered = ret->from = replies.from;
	for (unsigned device = 0; device < chain->layout.devices; device++) {
		const uint8_t *data = replies.data[device];

		if (!(replies.from & ONE(device)) || !chain->devices[device].cells)
			continue;
		if (big_endian(data) == 0)
			ret->from &= ~ONE(device);
		for (size_t i = 0; i < CHANNELS; i++) {
			unsigned counts = big_endian(data + REG_VCELL1 - REG_CONV_CNT + 2 * i);

			if (counts == NO_RESULT)
				ret->from &= ~ONE(device);
			ret->mv[device][i] = (int32_t)divide_nearest(
				(int64_t)(int16_t)counts * CELL_NV_PER_COUNT, 1000000);
		}
	}
}
