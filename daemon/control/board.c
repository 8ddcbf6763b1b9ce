#include "daemon/control/board.h"

#include "lib/base/numbers.h"

#define DEBOUNCE_US (150 * US_PER_MS)
#define BEAT_MIN_US (150 * US_PER_MS) /* a window watchdog objects to edges that come too soon */
#define SHOW_US (5 * US_PER_S)

/* Each LED is lit above its state of charge. */
static const int32_t led_permille[CONFIG_LEDS] = { 50, 250, 500, 750 };

static struct board_input input_on(struct hal *hal, const char *name)
{
	return (struct board_input){ .line = { hal, name, .role = LINE_INPUT },
		                     .on = true,
		                     .contrary_us = NEVER };
}

void board_init(struct board *board, const struct config *config, struct hal *hal)
{
	const struct board_config *lines = &config->board;

	/* By its edges, since a press may be shorter than a cycle. */
	*board = (struct board){
		.present = input_on(hal, lines->present_line),
		.comms = input_on(hal, lines->comms_line),
		.power_hold = { hal, lines->power_hold_line, .role = LINE_OUTPUT_HIGH },
		.heartbeat = { hal, lines->heartbeat_line, .role = LINE_OUTPUT },
		.button = { hal, lines->button_line, .role = LINE_RISING_EDGES },
	};
	for (unsigned i = 0; i < CONFIG_LEDS; i++)
		board->leds[i] = (struct gpio_line){ hal, lines->led_lines[i], .role = LINE_OUTPUT };
}

void board_close(struct board *board)
{
	gpio_close(&board->present.line);
	gpio_close(&board->comms.line);
	gpio_close(&board->button);
	gpio_close(&board->heartbeat);
	for (unsigned i = 0; i < CONFIG_LEDS; i++)
		gpio_close(&board->leds[i]);
	if (board->power_hold.high)
		gpio_close(&board->power_hold); /* which would turn it on again if it were off */
}

static int noting(struct board *board, const struct gpio_line *line, int result)
{
	if (result < 0)
		board->trouble = (struct report){ "cannot use GPIO line", line->name, result };
	return result;
}

static void read_input(struct board *board, struct board_input *input, uint64_t now_us)
{
	int level = input->line.name[0] ? noting(board, &input->line, gpio_read(&input->line)) : -1;

	if (level < 0 || level == input->on)
		input->contrary_us = NEVER;
	else if (!input->known || now_us - min_u64(input->contrary_us, now_us) >= DEBOUNCE_US)
		*input = (struct board_input){ input->line, .on = level, .contrary_us = NEVER };
	else
		input->contrary_us = min_u64(input->contrary_us, now_us);
	input->known |= level >= 0;
}

static void show_charge(struct board *board, int32_t soc_permille, uint64_t now_us)
{
	if (board->button.name[0] && noting(board, &board->button, gpio_take_edges(&board->button)) > 0)
		board->show_until_us = now_us + SHOW_US;

	for (unsigned i = 0; i < CONFIG_LEDS; i++) {
		struct gpio_line *led = &board->leds[i];
		bool lit = now_us < board->show_until_us && soc_permille > led_permille[i];

		if (led->name[0] && (!led->open || led->high != lit))
			noting(board, led, gpio_drive(led, lit));
	}
}

void board_step(struct board *board, int32_t soc_permille, uint64_t now_us)
{
	board->trouble = (struct report){ 0 };
	if (!board->power_hold.open)
		noting(board, &board->power_hold, board_hold_power(board, true));
	read_input(board, &board->present, now_us);
	read_input(board, &board->comms, now_us);
	show_charge(board, soc_permille, now_us);

	if (board->heartbeat.name[0] && (now_us >= board->beat_us || !board->heartbeat.open)) {
		noting(board, &board->heartbeat, gpio_drive(&board->heartbeat, !board->heartbeat.high));
		board->beat_us = now_us + BEAT_MIN_US;
	}
}

int board_hold_power(struct board *board, bool on)
{
	return board->power_hold.name[0] ? gpio_drive(&board->power_hold, on) : 0;
}
