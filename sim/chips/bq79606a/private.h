/* What the files of the BQ79606A emulator share. */
#pragma once

#include "lib/base/numbers.h"
#include "sim/chips/bq79606a/state.h"

static inline bool has_bits(const struct device *dev, unsigned reg, unsigned bits)
{
	return (dev->core.regs[reg] & bits) != 0;
}

static inline void set_bits(struct device *dev, unsigned reg, unsigned bits)
{
	dev->core.regs[reg] = (uint8_t)(dev->core.regs[reg] | bits);
}

static inline void clear_bits(struct device *dev, unsigned reg, unsigned bits)
{
	dev->core.regs[reg] = (uint8_t)(dev->core.regs[reg] & ~bits);
}

static inline bool is_running(const struct device *dev)
{
	return dev->power == ACTIVE || dev->power == SLEEP;
}

static inline unsigned fitted_cells(const struct device *dev)
{
	return BIT(dev->cells) - 1;
}

static inline unsigned fitted_pins(const struct device *dev)
{
	return dev->cells ? BIT(dev->cells + 1) - 1 : 0;
}

static inline bool crc_matches(const struct device *dev)
{
	const uint8_t *regs = dev->core.regs;

	return regs[STORED_CRC] == regs[COMPUTED_CRC] && regs[STORED_CRC + 1] == regs[COMPUTED_CRC + 1];
}

static inline bool covers(unsigned first, unsigned count, unsigned reg)
{
	return reg >= first && reg < first + count;
}

static inline bool overlaps(unsigned first, unsigned count, unsigned reg, unsigned length)
{
	return first < reg + length && reg < first + count;
}

static inline unsigned baud_of_code(unsigned code)
{
	return 125000U << code;
}

static inline bool rates_agree(unsigned host_baud, unsigned chip_baud)
{
	uint64_t error = host_baud > chip_baud ? host_baud - chip_baud : chip_baud - host_baud;

	return error * 1000 <= (uint64_t)chip_baud * 15;
}

static inline enum port opposite(enum port port)
{
	return port == COMH ? COML : COMH;
}

/* The port by which commands leave. */
static inline enum port onward_port(const struct device *dev)
{
	return has_bits(dev, CONTROL1, DIR_SEL) ? COML : COMH;
}

static inline unsigned receiver(enum port port)
{
	return port == COMH ? COMH_RX : COML_RX;
}

static inline unsigned transmitter(enum port port)
{
	return port == COMH ? COMH_TX : COML_TX;
}

/* emu.c */
void bq79606a_emu_settle(struct bq79606a_emu *emu); /* must follow every change from outside */
void bq79606a_emu_judge(struct device *dev);        /* must follow a change of its inputs or registers */

/* power.c */
void bq79606a_emu_shut_down(struct device *dev);
void bq79606a_emu_restart(struct device *dev);
void bq79606a_emu_send_tone(struct device *dev, enum tone tone, enum port port, uint64_t delay_us);
void bq79606a_emu_hear_tone(struct device *dev, enum tone tone, enum port port);
void bq79606a_emu_pin_due(struct bq79606a_emu *emu);
void bq79606a_emu_become_ready(struct device *dev);
void bq79606a_emu_power_down(struct device *dev);
void bq79606a_emu_restart_timeouts(struct device *dev);

/* uart.c */
void bq79606a_emu_take_byte(struct bq79606a_emu *emu);
uint64_t bq79606a_emu_next_command_us(const struct bq79606a_emu *emu);
void bq79606a_emu_reset_uart(struct bq79606a_emu *emu);

/* replies.c */
struct reply *bq79606a_emu_new_reply(struct bq79606a_emu *emu); /* NULL if the host's buffer is full */
void bq79606a_emu_cancel_waiting_replies(struct bq79606a_emu *emu);
void bq79606a_emu_drop_replies(struct bq79606a_emu *emu, bool base_only);
uint64_t bq79606a_emu_replied_us(const struct bq79606a_emu *emu);

/* chain.c */
struct device *bq79606a_emu_neighbour(struct device *dev, enum port port); /* NULL without a whole cable */
void bq79606a_emu_run_command(struct bq79606a_emu *emu, const uint8_t *bytes, unsigned length);

/* crc.c */
void bq79606a_emu_make_crc_table(struct bq79606a_emu *emu);
unsigned bq79606a_emu_crc(const struct bq79606a_emu *emu, const uint8_t *bytes, size_t length);
void bq79606a_emu_note_setting_change(struct device *dev);
void bq79606a_emu_check_settings(struct device *dev);
void bq79606a_emu_seal_settings(struct device *dev);

/* otp.c */
void bq79606a_emu_load_otp(struct device *dev);

/* registers.c */
void bq79606a_emu_update_ports(struct device *dev);
void bq79606a_emu_store(struct device *dev, unsigned reg, uint8_t value);
void bq79606a_emu_fetch(struct device *dev, unsigned first, unsigned count, uint8_t *ret);

/* analog.c */
void bq79606a_emu_drift(struct device *dev, uint64_t to_us);
void bq79606a_emu_update_sinks(struct device *dev);
void bq79606a_emu_connect_cells(struct device *dev, const double *cell_mv, unsigned open_pins);
double bq79606a_emu_disturbance_mv(const struct device *dev, unsigned cell, uint64_t at_us);
double bq79606a_emu_tsref_mv(const struct device *dev, uint64_t at_us);
double bq79606a_emu_gpio_mv(const struct device *dev, unsigned gpio, uint64_t at_us);
bool bq79606a_emu_tsref_settled(const struct device *dev);

/* Inline, since nearly always nothing disturbs the pins. Unused inputs read 0 V. */
static inline double sensed_mv(const struct device *dev, unsigned cell, uint64_t at_us)
{
	const struct pins *pins = &dev->pins;
	bool disturbed =
		(pins->pulled | pins->open | dev->core.balancer.switches) || at_us < pins->recovered_us;

	return dev->cell_mv[cell] + (disturbed ? bq79606a_emu_disturbance_mv(dev, cell, at_us) : 0);
}

/* measure.c */
void bq79606a_emu_catch_up(struct device *dev); /* must precede a change of anything that is measured */
void bq79606a_emu_show_cells(struct device *dev, unsigned first, unsigned count);
void bq79606a_emu_blank_results(struct device *dev);
void bq79606a_emu_stop_adcs(struct device *dev);
void bq79606a_emu_start_cells(struct device *dev);
void bq79606a_emu_start_aux(struct device *dev);

/* compare.c */
void bq79606a_emu_switch_comparators(struct device *dev);
void bq79606a_emu_compare(struct device *dev);
double bq79606a_emu_ov_mv(const struct device *dev);
double bq79606a_emu_uv_mv(const struct device *dev);

/* balance.c */
void bq79606a_emu_start_balancing(struct device *dev);
void bq79606a_emu_write_switches(struct device *dev, unsigned before);
void bq79606a_emu_balance(struct device *dev);

/* faults.c */
void bq79606a_emu_latch(struct device *dev, unsigned status_reg, unsigned bits);
void bq79606a_emu_clear_fault(struct device *dev, unsigned reset_reg, unsigned bits);
void bq79606a_emu_summarise(struct device *dev);

/* fault-wire.c */
void bq79606a_emu_listen_to_fault_wire(struct device *dev);

/* witness.c */
struct evidence bq79606a_emu_note_reply(const struct device *dev, unsigned first, unsigned count);
void bq79606a_emu_note_taken(struct device *dev, const struct evidence *evidence);
