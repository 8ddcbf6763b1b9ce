/* The base's receiver: the host's bytes on their way in, low pulses, and the framing of commands. */
#include "sim/chips/bq79606a/private.h"

#define BYTE_BITS UINT64_C(10)
#define ZERO_LOW_BITS UINT64_C(9)
#define RESET_BAUD 250000U

static uint64_t bits_us(uint64_t bits, unsigned baud)
{
	return (bits * US_PER_S + baud - 1) / baud;
}

void bq79606a_emu_write(struct bq79606a_emu *emu, const uint8_t *bytes, size_t length, unsigned baud)
{
	struct uart *uart = &emu->uart;
	uint64_t start_us = max_u64(emu->now_us, uart->written_us);

	if (baud == 0)
		return;
	for (size_t i = 0; i < length && uart->sent_count < SENT_MAX; i++) {
		uart->written_us = start_us + bits_us((i + 1) * BYTE_BITS, baud);
		uart->sent[(uart->first_sent + uart->sent_count++) % SENT_MAX] =
			(struct sent_byte){ .end_us = uart->written_us, .baud = baud, .value = bytes[i] };
	}
}

uint64_t bq79606a_emu_written_us(const struct bq79606a_emu *emu)
{
	return emu->uart.written_us;
}

/* 0 if no command starts so. The size bits count only in the writes that TI gives them to. */
static unsigned command_length(uint8_t first)
{
	static const uint8_t shortest[16] = { [0x8] = 7, 7, 6, 6, 6, 6, 6 };
	unsigned kind = first >> 4;

	if (!shortest[kind])
		return 0;
	return shortest[kind] + (kind & 1 ? first & 7U : 0);
}

uint64_t bq79606a_emu_next_command_us(const struct bq79606a_emu *emu)
{
	const struct uart *uart = &emu->uart;

	if (!uart->sent_count)
		return NEVER;

	const struct sent_byte *byte = &uart->sent[uart->first_sent];
	unsigned length = command_length(uart->command_length ? uart->command[0] : byte->value);
	unsigned baud = emu->devices[0].core.baud;

	if (byte->end_us - bits_us(BYTE_BITS, byte->baud) < uart->hears_from_us)
		return byte->end_us;
	for (unsigned i = 1; i < uart->sent_count && uart->command_length + i < length; i++) {
		if (!rates_agree(byte->baud, baud))
			break;
		byte = &uart->sent[(uart->first_sent + i) % SENT_MAX];
	}
	return byte->end_us;
}

void bq79606a_emu_reset_uart(struct bq79606a_emu *emu)
{
	emu->uart.deaf = false;
	emu->uart.command_length = 0;
	bq79606a_emu_drop_replies(emu, false);
}

static void go_deaf(struct device *base, unsigned status_reg, unsigned bits)
{
	base->emu->uart.deaf = true;
	base->emu->uart.command_length = 0;
	bq79606a_emu_latch(base, status_reg, bits);
}

static void clear(struct device *base)
{
	struct uart *uart = &base->emu->uart;

	if (uart->command_length)
		bq79606a_emu_latch(base, UART_RC_FAULT, SOF);
	uart->command_length = 0;
	uart->deaf = false;
	base->core.owes_reply = false;
	bq79606a_emu_drop_replies(base->emu, true);
	bq79606a_emu_latch(base, UART_FAULT, COMMCLR_DET | STOP);
}

static bool within(uint64_t value, uint64_t min, uint64_t max)
{
	return value >= min && value <= max;
}

/* A pulse between the widths that TI gives is no more than a framing error. */
static void take_misfit(struct device *base, const struct sent_byte *byte)
{
	uint64_t low_ns = byte->value == 0 ? ZERO_LOW_BITS * 1000 * US_PER_S / byte->baud : 0;
	uint64_t bit_ns = 1000 * US_PER_S / base->core.baud;
	bool resets = low_ns >= 450000;

	if (resets) {
		base->core.baud = RESET_BAUD;
		bq79606a_emu_latch(base, UART_FAULT, COMMRST_DET);
	}
	if (resets || within(low_ns, 250000, 300000)) {
		clear(base);
		bq79606a_emu_hear_tone(base, TONE_ROUSE, onward_port(base));
	} else if (base->power == ACTIVE && within(low_ns, 15 * bit_ns, 20 * bit_ns)) {
		clear(base);
	} else if (base->power == ACTIVE) {
		go_deaf(base, UART_FAULT, STOP);
	}
}

static void judge_base(struct bq79606a_emu *emu)
{
	bq79606a_emu_catch_up(&emu->devices[0]);
	bq79606a_emu_judge(&emu->devices[0]);
	bq79606a_emu_settle(emu);
}

static void add_to_command(struct bq79606a_emu *emu, uint8_t value)
{
	struct uart *uart = &emu->uart;

	uart->command[uart->command_length++] = value;

	unsigned length = command_length(uart->command[0]);

	if (length == 0) {
		go_deaf(&emu->devices[0], UART_RC_FAULT, IERR);
		judge_base(emu);
	} else if (uart->command_length == 1) {
		bq79606a_emu_cancel_waiting_replies(emu);
	} else if (uart->command_length == length) {
		uart->command_length = 0;
		bq79606a_emu_run_command(emu, uart->command, length);
		bq79606a_emu_settle(emu);
	}
}

void bq79606a_emu_take_byte(struct bq79606a_emu *emu)
{
	struct uart *uart = &emu->uart;
	struct device *base = &emu->devices[0];
	struct sent_byte byte = uart->sent[uart->first_sent];

	uart->sent_count--;
	uart->first_sent = uart->sent_count ? (uart->first_sent + 1) % SENT_MAX : 0;
	uart->bytes_moved++;
	if (!is_running(base))
		return;

	if (!rates_agree(byte.baud, base->core.baud)) {
		take_misfit(base, &byte);
		judge_base(emu);
	} else if (base->power != ACTIVE || uart->deaf) {
		return;
	} else if (byte.end_us - bits_us(BYTE_BITS, byte.baud) < uart->hears_from_us) {
		go_deaf(base, UART_FAULT, STOP);
		judge_base(emu);
	} else {
		add_to_command(emu, byte.value);
	}
}

void bq79606a_emu_deafen(struct bq79606a_emu *emu)
{
	if (!is_running(&emu->devices[0]))
		return;
	go_deaf(&emu->devices[0], UART_RC_FAULT, IERR);
	judge_base(emu);
}
