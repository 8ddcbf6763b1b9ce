/* Reads and writes of one device's registers. */
#include "sim/chips/bq79606a/private.h"

#include <string.h>

#define POWER_DOWN_US UINT64_C(105)
#define NEW_BAUD_US UINT64_C(10)
#define NEW_RECEIVER_US UINT64_C(100)
#define TONE_US UINT64_C(220)

/* DEV_STAT */
#define CRC_DONE BIT(7)
#define CB_FINISHED BIT(6)
#define CB_PAUSED BIT(5)
#define CB_RUN BIT(4)
#define AUX_STAT BIT(3)
#define CELL_STAT BIT(2)
#define DRDY_AUX BIT(1)
#define DRDY_CELL BIT(0)

void bq79606a_emu_update_ports(struct device *dev)
{
	struct core *core = &dev->core;
	unsigned ports = HARDWARE_CONTROLLED | COMH_TX | (dev->comh_rx_off ? 0 : COMH_RX);

	/* Left to itself, a base has no use for its low port. */
	if (dev->index != 0)
		ports |= COML_TX | COML_RX;
	if (has_bits(dev, CONTROL2, DAISY_CHAIN_CTRL_EN)) {
		ports = core->regs[DAISY_CHAIN_CTRL] >> 2 & 0x0FU;
		dev->comh_rx_claimed = true;
	}
	for (enum port port = COMH; port <= COML; port++)
		if (ports & ~core->ports & receiver(port))
			core->hears_from_us[port] = dev->emu->now_us + NEW_RECEIVER_US;
	core->ports = ports;
}

static void set_baud(struct device *dev)
{
	unsigned baud = baud_of_code(dev->core.regs[COMM_CTRL] >> BAUD_SHIFT & 3U);

	if (dev->index == 0 && baud != dev->core.baud)
		dev->emu->uart.hears_from_us = dev->emu->now_us + NEW_BAUD_US;
	dev->core.baud = baud;
}

static bool is_setting(unsigned reg)
{
	return (reg >= CONFIG && reg <= LAST_MASK) || (reg >= COMM_CTRL && reg <= GPIO6_CONF) ||
	       covers(STORED_CRC, 2, reg);
}

static void store_setting(struct device *dev, unsigned reg, uint8_t value)
{
	struct core *core = &dev->core;

	if (core->regs[reg] != value)
		bq79606a_emu_note_setting_change(dev);
	core->regs[reg] = value;

	if (reg >= FIRST_MASK && reg <= LAST_MASK) {
		bq79606a_emu_summarise(dev);
	} else if (reg == COMM_CTRL) {
		set_baud(dev);
		dev->emu->fault_wire_stale = true;
	} else if (reg == DAISY_CHAIN_CTRL) {
		bq79606a_emu_update_ports(dev);
		dev->emu->fault_wire_stale = true;
	} else if (reg == UV_THRESH || reg == OV_THRESH) {
		dev->trip_writes++;
		core->trips_written |= BIT(reg - UV_THRESH);
		core->trips_read &= ~BIT(reg - UV_THRESH);
	}
}

static void control_power(struct device *dev, unsigned value)
{
	enum port port = onward_port(dev);

	if (value & SEND_SLPTOACT)
		bq79606a_emu_send_tone(dev, TONE_ROUSE, port, TONE_US);
	if (value & SEND_SHUTDOWN)
		bq79606a_emu_send_tone(dev, TONE_SHUTDOWN, port, TONE_US);
	if ((value & SEND_WAKE) && !dev->emu->habits.send_wake_ignored)
		bq79606a_emu_send_tone(dev, TONE_WAKE, port, TONE_US);
	if (value & (GOTO_SHUTDOWN | GOTO_SLEEP)) {
		dev->next_power = value & GOTO_SHUTDOWN ? SHUTDOWN : SLEEP;
		dev->timers[TIMER_POWER_DOWN] = dev->emu->now_us + POWER_DOWN_US;
	}
	if (value & SOFT_RESET)
		bq79606a_emu_restart(dev);
}

static void control_functions(struct device *dev, unsigned value, unsigned before)
{
	unsigned changed = dev->core.regs[CONTROL2] ^ before;

	if (changed & DAISY_CHAIN_CTRL_EN)
		bq79606a_emu_update_ports(dev);
	if (changed & value & TSREF_EN) {
		dev->core.tsref_on_us = dev->emu->now_us;
		bq79606a_emu_latch(dev, SYS_FAULT2, TSREF_OSC);
	}
	if (changed & (OVUV_EN | OTUT_EN))
		bq79606a_emu_switch_comparators(dev);
	if (value & CELL_ADC_GO)
		bq79606a_emu_start_cells(dev);
	if (value & AUX_ADC_GO)
		bq79606a_emu_start_aux(dev);
	if (value & BAL_GO)
		bq79606a_emu_start_balancing(dev);
}

/* The bits of a control register that hold what is written. */
static unsigned kept_bits(const struct device *dev, unsigned reg)
{
	switch (reg) {
	case DEVADD_USR:
		return has_bits(dev, CONTROL1, ADD_WRITE_EN) ? 0x3F : 0;
	case CONTROL1:
		return DIR_SEL | ADD_WRITE_EN;
	case CONTROL2:
		return 0xFF & ~(BAL_GO | AUX_ADC_GO | CELL_ADC_GO);
	case CELL_ADC_CTRL:
		return ALL_CHANNELS;
	case AUX_ADC_CTRL3:
		return 0x0F;
	case DIAG_CTRL2:
		/* The cell number is latched by the enable. */
		return has_bits(dev, DIAG_CTRL2, AUX_CELL_SEL_EN) ? AUX_CELL_SEL_EN : AUX_CELL_SEL_EN | 7;
	case CB_DONE_THRESH:
	case VC_CS_CTRL:
	case CB_CS_CTRL:
		return 0x7F;
	default:
		return reg >= AUX_ADC_CTRL1 && reg <= CB_SW_EN ? 0xFF : 0;
	}
}

static void store_control(struct device *dev, unsigned reg, uint8_t value)
{
	unsigned kept = kept_bits(dev, reg);

	if (!kept)
		return;

	unsigned before = dev->core.regs[reg];

	dev->core.regs[reg] = (uint8_t)((before & ~kept) | (value & kept));
	if (reg == CONTROL1) {
		control_power(dev, value);
	} else if (reg == CONTROL2) {
		control_functions(dev, value, before);
	} else if (reg == CELL_ADC_CTRL) {
		for (unsigned cell = 0; cell < CHANNELS; cell++)
			if (value & ~before & BIT(cell))
				dev->core.cells.enabled_us[cell] = dev->emu->now_us;
	} else if (reg == CB_SW_EN) {
		bq79606a_emu_write_switches(dev, before);
	} else if (reg == VC_CS_CTRL || reg == CB_CS_CTRL) {
		bq79606a_emu_update_sinks(dev);
	}
}

void bq79606a_emu_store(struct device *dev, unsigned reg, uint8_t value)
{
	if (is_setting(reg))
		store_setting(dev, reg, value);
	else if (reg >= FIRST_RESET && reg <= LAST_RESET)
		bq79606a_emu_clear_fault(dev, reg, value);
	else
		store_control(dev, reg, value);
}

static unsigned bit_if(bool condition, unsigned bit)
{
	return condition ? bit : 0;
}

/* Fills in the registers that only show state which is kept elsewhere. */
static void show_state(struct device *dev)
{
	struct core *core = &dev->core;
	const struct balancer *balancer = &core->balancer;

	core->regs[DEV_STAT] =
		(uint8_t)(bit_if(dev->emu->now_us >= core->crc_done_us, CRC_DONE) |
	                  bit_if(balancer->finished, CB_FINISHED) |
	                  bit_if(balancer->running && balancer->paused, CB_PAUSED) |
	                  bit_if(balancer->running, CB_RUN) | bit_if(core->aux.waiting, AUX_STAT) |
	                  bit_if(core->cells.busy, CELL_STAT) | bit_if(core->aux.ready, DRDY_AUX) |
	                  bit_if(core->cells.ready, DRDY_CELL));
	core->regs[CONV_CNT] = (uint8_t)(core->cells.count >> 8 & 0x3F);
	core->regs[CONV_CNT + 1] = (uint8_t)core->cells.count;
	core->regs[CB_SW_STAT] = (uint8_t)balancer->switches;
	core->regs[COMM_STAT] = (uint8_t)__builtin_ctz(core->baud / baud_of_code(0));
	core->regs[DAISY_CHAIN_STAT] = (uint8_t)core->ports;
}

/* A read that starts on a low byte gets the one that its high byte last latched. */
static void latch_low_bytes(struct core *core, unsigned first, unsigned count, uint8_t *ret)
{
	unsigned from = first < RESULTS ? RESULTS : first | 1;
	unsigned to = first + count < RESULTS_END ? first + count + 1 : RESULTS_END;

	if (first > RESULTS && first < RESULTS_END && first % 2 == 0)
		ret[0] = core->latched[first - RESULTS];
	if (from < to)
		memcpy(&core->latched[from - RESULTS], &core->regs[from], to - from);
}

void bq79606a_emu_fetch(struct device *dev, unsigned first, unsigned count, uint8_t *ret)
{
	struct core *core = &dev->core;
	unsigned mapped = first < REGISTER_COUNT ? (unsigned)min_u64(count, REGISTER_COUNT - first) : 0;

	show_state(dev);
	bq79606a_emu_show_cells(dev, first, count);
	if (mapped)
		memcpy(ret, &core->regs[first], mapped);
	if (mapped < count)
		memset(ret + mapped, 0, count - mapped);
	latch_low_bytes(core, first, count, ret);

	if (covers(first, count, DEV_STAT) && has_bits(dev, DEV_STAT, CRC_DONE))
		core->crc_done_us = dev->emu->now_us + CRC_CHECK_US;
	if (covers(first, count, CONV_CNT) && core->cells.period_us)
		core->cells.count = 0;
}

uint8_t bq79606a_emu_peek(const struct bq79606a_emu *emu, unsigned device, uint16_t reg)
{
	if (device >= emu->part.devices || reg >= REGISTER_COUNT || emu->devices[device].power == SHUTDOWN)
		return 0;

	struct device copy = emu->devices[device];

	bq79606a_emu_catch_up(&copy);
	show_state(&copy);
	bq79606a_emu_show_cells(&copy, reg, 1);
	return copy.core.regs[reg];
}
