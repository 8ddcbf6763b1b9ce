#include "daemon/control/board.h"

#include "lib/base/numbers.h"

#define DEBOUNCE_US (150 * US_PER_MS)
#define BEAT_MIN_US (150 * US_PER_MS) /* a window watchdog objects to edges that come too soon */
#define SHOW_US (5 * US_PER_S)

/* Each LED is lit above its state of charge. */
static const int32_t led_permille[CONFIG_LEDS] = { 50, 250, 500, 750 };

/* A power supply's `online` is 0, or else 1 or 2 by its kind. */
static const struct polling mains_polling = {
	.period_us = 450 * US_PER_MS,
	.stands_us = 3 * US_PER_S,
	.possible_max = 2,
	.impossible = "the file holds neither 0 nor 1",
};

static struct board_input input_on(struct hal *hal, const char *name)
{
	return (struct board_input){ .line = { hal, name, .role = LINE_INPUT },
		                     .on = true,
		                     .contrary_us = NEVER };
}

void board_init(struct board *board, const struct config *config, struct hal *hal)
{
	const struct board_config *lines = &config->board;

	*board = (struct board){
		.present = input_on(hal, lines->present_line),
		.comms = input_on(hal, lines->comms_line),
		.mains_line = input_on(hal, config->ups.mains_line),
		.power_hold = { hal, lines->power_hold_line, .role = LINE_OUTPUT_HIGH },
		.heartbeat = { hal, lines->heartbeat_line, .role = LINE_OUTPUT },
		/* By its edges, since a press may be shorter than a cycle. */
		.button = { hal, lines->button_line, .role = LINE_RISING_EDGES },
	};
	for (unsigned i = 0; i < CONFIG_LEDS; i++)
		board->leds[i] = (struct gpio_line){ hal, lines->led_lines[i], .role = LINE_OUTPUT };
	polled_init(&board->mains_file, hal, config->ups.mains_file, &mains_polling);
}

void board_close(struct board *board)
{
	gpio_close(&board->present.line);
	gpio_close(&board->comms.line);
	gpio_close(&board->mains_line.line);
	polled_close(&board->mains_file);
	gpio_close(&board->button);
	gpio_close(&board->heartbeat);
	for (unsigned i = 0; i < CONFIG_LEDS; i++)
		gpio_close(&board->leds[i]);
	if (board->power_hold.high)
		gpio_close(&board->power_hold); /* which would turn it on again if it were off */
}

static int noting(struct report *trouble, const struct gpio_line *line, int result)
{
	if (result < 0)
		*trouble = (struct report){ "cannot use GPIO line", line->name, result };
	return result;
}

/* Returns whether it could be read. */
static bool read_input(struct board_input *input, struct report *trouble, uint64_t now_us)
{
	int level = input->line.name[0] ? noting(trouble, &input->line, gpio_read(&input->line)) : -1;

	if (level < 0 || level == input->on)
		input->contrary_us = NEVER;
	else if (!input->known || now_us - min_u64(input->contrary_us, now_us) >= DEBOUNCE_US)
		*input = (struct board_input){ input->line, .on = level, .contrary_us = NEVER };
	else
		input->contrary_us = min_u64(input->contrary_us, now_us);
	input->known |= level >= 0;
	return level >= 0;
}

static void read_mains(struct board *board, uint64_t now_us)
{
	board->mains = (struct measurement){ 0 };
	board->mains_trouble = (struct report){ 0 };
	if (read_input(&board->mains_line, &board->mains_trouble, now_us))
		board->mains = (struct measurement){ board->mains_line.on, QUALITY_VALID };
	if (board->mains_file.attribute.pattern[0]) {
		polled_step(&board->mains_file, now_us);
		board->mains = board->mains_file.latest;
		board->mains_trouble = board->mains_file.trouble;
	}
}

static void show_charge(struct board *board, int32_t soc_permille, uint64_t now_us)
{
	if (board->button.name[0] &&
	    noting(&board->trouble, &board->button, gpio_take_edges(&board->button)) > 0)
		board->show_until_us = now_us + SHOW_US;

	for (unsigned i = 0; i < CONFIG_LEDS; i++) {
		struct gpio_line *led = &board->leds[i];
		bool lit = now_us < board->show_until_us && soc_permille > led_permille[i];

		if (led->name[0] && (!led->open || led->high != lit))
			noting(&board->trouble, led, gpio_drive(led, lit));
	}
}

void board_step(struct board *board, int32_t soc_permille, uint64_t now_us)
{
	board->trouble = (struct report){ 0 };
	if (!board->power_hold.open)
		noting(&board->trouble, &board->power_hold, board_hold_power(board, true));
	read_input(&board->present, &board->trouble, now_us);
	read_input(&board->comms, &board->trouble, now_us);
	read_mains(board, now_us);
	show_charge(board, soc_permille, now_us);

	if (board->heartbeat.name[0] && (now_us >= board->beat_us || !board->heartbeat.open)) {
		noting(&board->trouble, &board->heartbeat,
		       gpio_drive(&board->heartbeat, !board->heartbeat.high));
		board->beat_us = now_us + BEAT_MIN_US;
	}
}

int board_hold_power(struct board *board, bool on)
{
	return board->power_hold.name[0] ? gpio_drive(&board->power_hold, on) : 0;
}
