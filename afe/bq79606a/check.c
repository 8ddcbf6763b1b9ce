/* What a configuration asks for that no chain can do; and what can be said of one without touching it. */
#include "afe/bq79606a/bq79606a.h"
#include "afe/bq79606a/chain.h"

#define UV_MOST_MV 3875

/* The comparators may be this far off, and have no delay that bmsd's own limit could win by. */
#define MARGIN_LEAST_MV 100

/* What a cycle may spend on time-outs and the open-wire test, if its decision is to come in time. */
#define WAITING_MOST_MS 145

static void check_layout(const struct config *config, struct complaints *complaints)
{
	struct chain_layout layout;
	const char *wrong = chain_layout_of(config, &layout);
	unsigned thermistors = (unsigned)config->afe.thermistors;

	if (wrong)
		config_complain(config, config->chain.layout, complaints, "%s", wrong);
	else if (thermistors % layout.monitors || layout.thermistors > CHANNELS)
		config_complain(
			config, &config->afe.thermistors, complaints,
			"cannot be shared out among %u devices. Give the same number to each, from 1 to %d.",
			layout.monitors, CHANNELS);
	else if (config->chain.ring && layout.devices < 2)
		config_complain(config, &config->chain.ring, complaints, "needs a second device. Remove it.");
}

static void check_wiring(const struct config *config, struct complaints *complaints)
{
	struct config_mention chip = config_mention(config, &config->afe.chip);

	if (wiring_has_afe((enum wiring)config->switches.wiring))
		config_complain(config, &config->switches.wiring, complaints,
		                "does not suit %s, which drives no switch. Use contactors, or gpio.",
		                chip.text);
	if (!config->afe.wake_line[0])
		config_complain(
			config, &config->afe.chip, complaints,
			"needs a wake_line. Name the line on WAKEUP, as in !BMS_WAKE if it is wired straight.");
	if (config->afe.alert_line[0])
		config_complain(config, config->afe.alert_line, complaints,
		                "is not a pin of %s. For NFAULT, use [chain] fault_line.", chip.text);
	if (config->board.power_hold_line[0])
		config_complain(config, config->board.power_hold_line, complaints,
		                "would cut off a board that %s cannot wake. Remove it.", chip.text);
	config_need_own_port(config, config->rtu.device, config->afe.device, complaints);
}

static void check_waits(const struct config *config, struct complaints *complaints)
{
	int32_t latency_most_ms = (WAITING_MOST_MS - config->chain.open_wire_ms) / LINE_TIME_OUTS_MAX;

	if (config->chain.latency_ms > latency_most_ms)
		config_complain(
			config, &config->chain.open_wire_ms, complaints,
			"would make a trip late on a noisy line. Lower [chain] latency_ms to %d or less.",
			latency_most_ms);
}

void bq79606a_check(const struct config *config, struct complaints *complaints)
{
	check_layout(config, complaints);
	check_wiring(config, complaints);
	check_waits(config, complaints);
	if (config->afe.backstop_margin_mv < MARGIN_LEAST_MV)
		config_complain(config, &config->afe.backstop_margin_mv, complaints,
		                "is within the error of the BQ79606A's comparators. Use %d or more.",
		                MARGIN_LEAST_MV);
	if (chain_trips(config).undervoltage_mv > UV_MOST_MV)
		config_complain(config, &config->core.levels[FAULT_CELL_UNDERVOLTAGE].trip, complaints,
		                "is out of the chip's reach. Use %d or less.",
		                UV_MOST_MV + config->afe.backstop_margin_mv);
	if (config->chain.ntc_beta && config->chain.ntc_beta < 2000)
		config_complain(config, &config->chain.ntc_beta, complaints,
		                "is no thermistor's. Use 2000 or more, or 0.");
	if (!config->chain.ntc_beta && config->chain.ntc_ohm != 10000)
		config_complain(config, &config->chain.ntc_ohm, complaints,
		                "is not a 103AT's. Give its ntc_beta too.");
}

/* A second host's frames would collide with bmsd's, and a wake pulse would reset a chain that it is using. */
void bq79606a_examine(const struct config *config, struct hal *hal, struct findings *findings)
{
	struct chain_layout layout;

	(void)hal;
	if (!chain_layout_of(config, &layout))
		findings_add(
			findings, FINDING_NOTE, "chain",
			"Its %u devices are not asked from here. bmsd checks them, and 'bmsctl faults' has what it found.",
			layout.devices);
}
