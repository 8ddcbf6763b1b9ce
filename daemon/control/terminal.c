#include "daemon/control/terminal.h"

#include <errno.h>
#include <math.h>

#define SETTLE_US (5 * US_PER_MS)
#define SLOW_US (200 * US_PER_MS)
#define SHUN_US (5 * US_PER_S)
#define POSSIBLE_MV 2e6

void terminal_init(struct terminal *terminal, const struct config *config, struct hal *hal)
{
	*terminal = (struct terminal){
		.config = &config->terminal,
		.adc = { .hal = hal, .pattern = config->terminal.file },
		.enable = { .hal = hal, .name = config->terminal.enable_line, .role = LINE_OUTPUT },
	};
}

void terminal_close(struct terminal *terminal)
{
	gpio_close(&terminal->enable);
}

static int connect_divider(struct gpio_line *enable)
{
	bool was_on = enable->open && enable->high;
	int result = enable->name[0] ? gpio_drive(enable, true) : 0;

	if (result >= 0 && enable->name[0] && !was_on)
		hal_pause_us(enable->hal, SETTLE_US);
	return result;
}

/* Protection waits for this, so an ADC that dawdles is not asked again for a while. */
static struct measurement read_adc(struct terminal *terminal)
{
	struct hal *hal = terminal->adc.hal;
	uint64_t began_us = hal_now_us(hal);
	double mv = 0;

	if (began_us < terminal->shunned_us)
		return (struct measurement){ .quality = QUALITY_IMPOSSIBLE };

	int result = attribute_read(&terminal->adc, &mv);
	mv *= terminal->config->divider_permille / 1000.0;
	if (hal_now_us(hal) - began_us > SLOW_US) {
		terminal->shunned_us = hal_now_us(hal) + SHUN_US;
		terminal->trouble =
			(struct report){ "the ADC for PACK+ is too slow", terminal->adc.pattern, 0 };
	} else if (result < 0 || fabs(mv) > POSSIBLE_MV) {
		terminal->trouble = attribute_report(terminal->adc.pattern, result < 0 ? result : -ERANGE);
	} else {
		terminal->trouble = (struct report){ 0 };
		return (struct measurement){ (int32_t)lround(mv), QUALITY_VALID };
	}
	return (struct measurement){ .quality = QUALITY_IMPOSSIBLE };
}

void terminal_measure(struct terminal *terminal)
{
	if (!terminal->config->file[0])
		return;

	int result = connect_divider(&terminal->enable);
	if (result < 0)
		terminal->trouble =
			(struct report){ "cannot drive GPIO line", terminal->enable.name, result };
	terminal->mv =
		result < 0 ? (struct measurement){ .quality = QUALITY_IMPOSSIBLE } : read_adc(terminal);
	terminal->measured_us = hal_now_us(terminal->adc.hal);
}

struct measurement terminal_probe(struct terminal *terminal, struct switches *switches)
{
	bool was_on = switches_precharging(switches);
	struct measurement probed = { 0 };

	if (terminal->mv.quality == QUALITY_VALID && switches_set_precharge(switches, !was_on)) {
		hal_pause_us(terminal->adc.hal, (uint64_t)terminal->config->probe_ms * US_PER_MS);
		probed = read_adc(terminal);
	}
	return switches_set_precharge(switches, was_on) ? probed : (struct measurement){ 0 };
}
