/*
 * A command's way along the chain, and who replies to it.
 *
 * All devices act at the same instant. The 3 us of each hop delay every command alike, so a host can only
 * see them in the time that a reply takes.
 */
#include "sim/chips/bq79606a/private.h"

#define ANY_RATE_BAUD 250000U
#define LINE_ERROR BIT(0)

enum reach {
	SINGLE,
	STACK,
	BROADCAST,
	REVERSE,
};

struct command {
	bool valid;
	bool is_read;
	enum reach reach;
	unsigned address;
	unsigned reg;
	unsigned count;
	const uint8_t *data;
	unsigned baud;
	enum port port; /* by which it leaves each device */
};

/* A device that a command came to; hop 0 is the base. */
struct hop {
	struct device *dev;
	bool asked;
};

/* A reply on its way back. */
struct answer {
	unsigned hop;
	bool collided;
};

static struct command parse(const struct bq79606a_emu *emu, const uint8_t *bytes, unsigned length)
{
	struct command command = {
		.valid = bq79606a_emu_crc(emu, bytes, length) == 0,
		.reach = (enum reach)(bytes[0] >> 5 & 3),
		.baud = emu->devices[0].core.baud,
		.port = onward_port(&emu->devices[0]),
	};
	const uint8_t *reg = bytes + (command.reach == SINGLE ? 2 : 1);

	command.is_read = command.reach != REVERSE && !(bytes[0] & BIT(4));
	command.address = bytes[1] & 0x3FU;
	command.reg = (unsigned)(reg[0] << 8 | reg[1]);
	command.data = reg + 2;
	command.count =
		command.is_read ? (reg[2] & 0x7FU) + 1 : (unsigned)(bytes + length - 2 - command.data);
	return command;
}

struct device *bq79606a_emu_neighbour(struct device *dev, enum port port)
{
	struct bq79606a_emu *emu = dev->emu;
	unsigned top = emu->part.devices - 1;

	if (dev->index == (port == COMH ? top : 0)) {
		if (!emu->part.ring || emu->devices[top].cut)
			return NULL;
		return &emu->devices[top - dev->index];
	}
	if (port == COMH)
		return dev->cut ? NULL : dev + 1;
	return dev[-1].cut ? NULL : dev - 1;
}

static bool link_works(const struct device *from, enum port port, const struct device *to)
{
	enum port in = opposite(port);

	return to->power == ACTIVE && (from->core.ports & transmitter(port)) &&
	       (to->core.ports & receiver(in)) && to->emu->now_us >= to->core.hears_from_us[in];
}

/* Latches in the register of whichever port faces the host; `comh_reg` names it for COMH. */
static void latch_on_way_in(struct device *dev, const struct command *command, unsigned comh_reg,
                            unsigned bits)
{
	unsigned stride = COML_FAULT - COMH_FAULT;

	if (dev->index == 0)
		bq79606a_emu_latch(dev, comh_reg - stride, bits);
	else
		bq79606a_emu_latch(dev, command->port == COMH ? comh_reg + stride : comh_reg, bits);
}

static bool is_addressed(const struct device *dev, const struct command *command)
{
	if (command->reach == SINGLE)
		return command->address == dev->core.regs[DEV_ADD_STAT];
	return command->reach != STACK || has_bits(dev, CONFIG, STACK_DEV);
}

static void store(struct device *dev, const struct command *command)
{
	if (command->reach == REVERSE) {
		if (command->reg != CONTROL1)
			return;
		clear_bits(dev, CONTROL1, DIR_SEL);
		set_bits(dev, CONTROL1, command->data[0] & DIR_SEL);
		return;
	}
	for (unsigned i = 0; i < command->count && dev->power == ACTIVE; i++)
		bq79606a_emu_store(dev, command->reg + i, command->data[i]);
}

static void take_address(struct device *dev, const struct command *command)
{
	dev->core.regs[DEV_ADD_STAT] = dev->core.regs[DEVADD_USR];
	clear_bits(dev, CONTROL1, ADD_WRITE_EN);
	dev->emu->just_addressed = true;

	/* TI says to expect line errors from addressing, but not which. */
	enum port port = dev->index == 0 ? command->port : opposite(command->port);

	bq79606a_emu_latch(dev, port == COMH ? COMH_FAULT : COML_FAULT, LINE_ERROR);
}

/* Returns whether the device forwards the command. */
static bool hear(struct hop *hop, const struct command *command)
{
	struct device *dev = hop->dev;

	if (dev->core.owes_reply)
		latch_on_way_in(dev, command, COMH_TR_FAULT, WAIT);
	dev->core.owes_reply = false;

	if (command->baud != dev->core.baud && (command->is_read || command->baud != ANY_RATE_BAUD)) {
		latch_on_way_in(dev, command, COMH_FAULT, LINE_ERROR);
		return true;
	}
	if (!command->valid) {
		latch_on_way_in(dev, command, COMH_RC_FAULT, BAD_CRC);
		return true;
	}
	if (dev->index == 0 && command->reach != SINGLE && has_bits(dev, CONFIG, STACK_DEV)) {
		latch_on_way_in(dev, command, COMH_RC_FAULT, UNEXP);
		return false;
	}

	bool keeps = has_bits(dev, CONTROL1, ADD_WRITE_EN);

	if (is_addressed(dev, command)) {
		hop->asked = command->is_read;
		if (!command->is_read)
			store(dev, command);
	}
	if (dev->power != ACTIVE)
		return !keeps;
	if (keeps)
		take_address(dev, command);
	bq79606a_emu_restart_timeouts(dev);
	return !keeps;
}

/* A command from the wrong side goes no further, and leaves no trace. */
static struct device *next_listener(struct device *dev, const struct command *command)
{
	struct device *next = bq79606a_emu_neighbour(dev, command->port);

	if (!next || next->index == 0 || !link_works(dev, command->port, next))
		return NULL;
	return command->reach == REVERSE || onward_port(next) == command->port ? next : NULL;
}

static unsigned deliver(struct bq79606a_emu *emu, const struct command *command, struct hop *hops)
{
	unsigned count = 0;

	for (struct device *dev = &emu->devices[0]; dev;) {
		/* The frame has gone on before it can change this device's ports. */
		struct device *next = next_listener(dev, command);
		unsigned summary = dev->core.regs[FAULT_SUMMARY];

		bq79606a_emu_catch_up(dev);
		hops[count] = (struct hop){ .dev = dev };
		if (!hear(&hops[count++], command))
			next = NULL;
		if (!command->is_read || summary != dev->core.regs[FAULT_SUMMARY])
			bq79606a_emu_judge(dev);
		dev = next;
	}
	return count;
}

/* How many of the answers so far pass before this device starts its own; -1 if it never does. */
static int turn_of(const struct device *dev, const struct command *command, const struct hop *hops,
                   const struct answer *answers, unsigned count)
{
	if (command->reach == SINGLE || has_bits(dev, CONFIG, TOP_STACK))
		return 0;
	for (unsigned i = count; i > 0; i--) {
		const struct device *sender = hops[answers[i - 1].hop].dev;

		if (!answers[i - 1].collided &&
		    sender->core.regs[DEV_ADD_STAT] == dev->core.regs[DEV_ADD_STAT] + 1)
			return (int)i;
	}
	return -1;
}

static unsigned gather(const struct command *command, const struct hop *hops, unsigned hop_count,
                       struct answer *answers)
{
	unsigned count = 0;

	for (unsigned hop = hop_count; hop-- > 0;) {
		struct device *dev = hops[hop].dev;

		if (count && (dev->core.baud != command->baud ||
		              !link_works(hops[hop + 1].dev, opposite(command->port), dev)))
			count = 0;
		if (!hops[hop].asked)
			continue;

		int turn = turn_of(dev, command, hops, answers, count);

		if (turn < 0) {
			dev->core.owes_reply = true;
		} else if ((unsigned)turn == count) {
			answers[count++] = (struct answer){ .hop = hop };
		} else {
			/* Two that talk at once, as at the same address, make one frame with a bad CRC. */
			answers[turn].collided = true;
			count = (unsigned)turn + 1;
		}
	}
	return count;
}

static void compose(struct reply *reply, struct device *dev, const struct command *command, bool collided)
{
	uint8_t *bytes = reply->bytes;
	unsigned body = reply->length - 2;

	bytes[0] = (uint8_t)(command->count - 1);
	bytes[1] = dev->core.regs[DEV_ADD_STAT];
	bytes[2] = (uint8_t)(command->reg >> 8);
	bytes[3] = (uint8_t)command->reg;
	bq79606a_emu_fetch(dev, command->reg, command->count, bytes + 4);

	unsigned crc = bq79606a_emu_crc(dev->emu, bytes, body);

	bytes[body] = (uint8_t)crc;
	bytes[body + 1] = (uint8_t)(crc >> 8);
	reply->evidence = (struct evidence){ 0 };
	if (collided)
		bytes[4] ^= 0x5A;
	else
		reply->evidence = bq79606a_emu_note_reply(dev, command->reg, command->count);
}

/* TI gives only the worst case, and only at 1 Mbaud; here it is counted in bit times. */
static unsigned turnaround_bits(unsigned hop)
{
	return hop == 0 ? 5 : 29 + 9 * (hop - 1);
}

static void send_replies(struct bq79606a_emu *emu, const struct command *command, const struct hop *hops,
                         const struct answer *answers, unsigned count)
{
	const struct device *base = &emu->devices[0];
	unsigned bit_us = (unsigned)(US_PER_S / command->baud);
	unsigned wait_bits = turnaround_bits(answers[0].hop) + base->core.regs[TX_HOLD_OFF];
	uint64_t start_us = max_u64(emu->now_us + (uint64_t)wait_bits * bit_us, bq79606a_emu_replied_us(emu));

	for (unsigned i = 0; i < count; i++) {
		struct reply *reply = bq79606a_emu_new_reply(emu);
		struct device *dev = hops[answers[i].hop].dev;

		if (!reply)
			return;
		reply->start_us = start_us;
		reply->length = REPLY_OVERHEAD + command->count;
		reply->offset = i * reply->length;
		reply->byte_ns = bit_us * (has_bits(base, COMM_CTRL, TWO_STOP_EN) ? 11300 : 10300);
		reply->baud = command->baud;
		reply->taken = 0;
		reply->device = dev->index;
		compose(reply, dev, command, answers[i].collided);
	}
}

void bq79606a_emu_run_command(struct bq79606a_emu *emu, const uint8_t *bytes, unsigned length)
{
	struct device *base = &emu->devices[0];
	struct command command = parse(emu, bytes, length);
	struct hop hops[BQ79606A_EMU_DEVICES_MAX];
	struct answer answers[BQ79606A_EMU_DEVICES_MAX];
	unsigned hop_count = deliver(emu, &command, hops);

	if (!command.is_read || !command.valid || base->power != ACTIVE)
		return;

	bool lost = emu->just_addressed && emu->habits.dummy_read_unanswered;
	unsigned count = gather(&command, hops, hop_count, answers);

	emu->just_addressed = false;
	if (lost || count == 0)
		return;
	if (has_bits(base, COMM_CTRL, UARTTX_EN)) {
		send_replies(emu, &command, hops, answers, count);
	} else {
		bq79606a_emu_latch(base, UART_RC_FAULT, TXDIS);
		bq79606a_emu_judge(base);
	}
}
