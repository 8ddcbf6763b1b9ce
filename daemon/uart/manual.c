#include "daemon/uart/manual.h"

#include "afe/bq769x0/registers.h"
#include "afe/bq769x0/trips.h"
#include "daemon/log.h"
#include "lib/base/text.h"

#define WHO "the UART's host"

#define REVIEW_US (3 * US_PER_S)
#define CLEAR_AGAIN_US (10 * US_PER_S)

struct remarks {
	char text[sizeof(((struct manual *)0)->ignored)];
};

static void remark_if(bool holds, struct remarks *remarks, const char *what)
{
	if (holds)
		text_append(remarks->text, sizeof(remarks->text), "%s%s", remarks->text[0] ? ", " : "", what);
}

static bool submit(struct manual *manual, struct request request, struct remarks *remarks)
{
	bool refused = control_request(manual->hub->control, request, NULL) < 0;

	remark_if(refused, remarks, "a command, since too many are waiting");
	return !refused;
}

static void give_orders(struct manual *manual, struct manual_orders orders, struct remarks *remarks)
{
	if (!submit(manual, (struct request){ .kind = REQUEST_MANUAL, .manual = orders }, remarks))
		return;
	if (orders.on != manual->orders.on)
		log_command(WHO, "Mode", orders.on ? "manual" : "auto");
	for (enum path path = 0; path < PATH_COUNT; path++)
		if ((orders.held ^ manual->orders.held) & BIT(path))
			log_command(WHO, orders.held & BIT(path) ? "Hold" : "Release", path_names[path]);
	if (!cell_set_equals(&orders.bleed, &manual->orders.bleed))
		manual->review_us = manual->hub->snapshot->taken_us + REVIEW_US;
	manual->orders = orders;
}

static void apply_registers(struct manual *manual, struct remarks *remarks)
{
	const struct config *config = manual->hub->config;
	const struct afe_insides *chip = &manual->hub->snapshot->afe.insides;
	const struct core *core = &manual->hub->snapshot->core;
	const struct uart_settings *settings = &manual->settings;
	uint16_t wired =
		bq769x0_inputs(bq769x0_groups((enum afe_chip)config->afe.chip), config->core.cell_count);

	remark_if(!settings->adc_on, remarks, "ADC_EN off");
	remark_if(!settings->thermistors, remarks, "the die's temperature in place of the thermistors");
	remark_if(!(settings->control2 & CTRL2_CC_EN), remarks, "CC_EN off");
	remark_if(settings->control2 & CTRL2_CC_ONESHOT, remarks, "CC_ONESHOT");
	remark_if(settings->control2 & CTRL2_DELAY_DIS, remarks, "DELAY_DIS");
	remark_if(settings->bleed_inputs & ~wired, remarks, "balancing on an input that has no cell");

	struct manual_orders orders = {
		.on = true,
		.held = (settings->control2 & CTRL2_CHG_ON ? 0 : PATHS_CHARGE) |
		        (settings->control2 & CTRL2_DSG_ON ? 0 : PATHS_DISCHARGE),
		.bleed = bq769x0_cells_of(wired, settings->bleed_inputs),
	};
	for (enum path path = 0; path < PATH_COUNT; path++)
		remark_if((core_faulted(core) | core->held) & ~orders.held & BIT(path), remarks,
		          path == PATH_CHARGE ? "CHG_ON while that path is blocked"
		                              : "DSG_ON while that path is blocked");
	give_orders(manual, orders, remarks);

	remark_if(!chip->gain_uv, remarks, "the trips, since the chip's trim is not known yet");
	if (chip->gain_uv) {
		struct bq769x0_trim trim = { chip->gain_uv, chip->offset_mv };
		struct afe_trips trips = bq769x0_trips_of(settings->trips, trim, config->afe.shunt_uohm);

		reload_tighten(manual->hub, &trips);
	}
}

static void clear_faults(struct manual *manual, struct remarks *remarks)
{
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		const struct trip *trip = &manual->hub->snapshot->core.trips[fault];
		char what[96] = "";

		if (!trip->active || !fault_defs[fault].blocks)
			continue;
		if (trip_may_be_cleared(trip)) {
			if (submit(manual, (struct request){ .kind = REQUEST_CLEAR, .fault = fault },
			           remarks))
				log_command(WHO, "Clear", fault_defs[fault].name);
			continue;
		}
		text_append(what, sizeof(what), "clearing %s, whose cause remains", fault_defs[fault].name);
		remark_if(true, remarks, what);
	}
}

static void carry_out(struct manual *manual, const struct uart_command *command, struct remarks *remarks)
{
	uint64_t now_us = manual->hub->snapshot->taken_us;

	if (command->has_settings)
		manual->settings = command->settings;
	if (manual->settings.manual != manual->orders.on)
		give_orders(manual, (struct manual_orders){ .on = manual->settings.manual }, remarks);
	if (!manual->settings.manual)
		reload_tighten(manual->hub, NULL);

	if (command->apply && manual->settings.manual)
		apply_registers(manual, remarks);
	remark_if(command->apply && !manual->settings.manual, remarks, "the registers, in auto mode");
	if (command->clear_counter)
		manual->counted_from_nc = manual->hub->snapshot->afe.charge_nc;

	/* Heeded in every frame of a host that leaves it set, it would close the FET into a short for ever.
	 */
	if (command->clear_faults && now_us >= manual->clear_again_us)
		clear_faults(manual, remarks);
	manual->clear_again_us = command->clear_faults ? now_us + CLEAR_AGAIN_US : 0;
}

void manual_obey(struct manual *manual, const struct uart_command *command)
{
	struct remarks remarks = { "" };

	if (manual->hub->config->uart.manual)
		carry_out(manual, command, &remarks);
	else
		remark_if(true, &remarks, "every frame, since [uart] manual = no");

	/* A host may send the same frame twice a second. */
	if (remarks.text[0] && strcmp(remarks.text, manual->ignored) != 0)
		log_say(LOG_NOTICE, "Ignoring from the UART: %s.", remarks.text);
	memcpy(manual->ignored, remarks.text, sizeof(manual->ignored));
}

static const char *why_not_bled(const struct core *core, unsigned index)
{
	if (core->balance.state == BALANCE_HOT)
		return "the pack is hot";
	if (core->balance.state == BALANCE_BARRED)
		return "a fault, a doubtful reading or the configuration bars it";
	if (!cell_set_has(&core->balance.ahead, index))
		return "it is below the floor";
	if (cell_set_has(&core->balance.cells, index - 1) || cell_set_has(&core->balance.cells, index + 1))
		return "its neighbour is being bled";
	return "its group is at its cap";
}

void manual_review(struct manual *manual)
{
	const struct core *core = &manual->hub->snapshot->core;

	if (!manual->review_us || manual->hub->snapshot->taken_us < manual->review_us)
		return;
	manual->review_us = 0;
	for (unsigned i = 0; i < core->readings.cell_count; i++)
		if (cell_set_has(&manual->orders.bleed, i) && !cell_set_has(&core->balance.cells, i))
			log_say(LOG_NOTICE, "Ignoring from the UART for now: balancing cell %u, since %s.",
			        i + 1, why_not_bled(core, i));
}
