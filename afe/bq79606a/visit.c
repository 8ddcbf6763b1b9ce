/* The slower look at each device: its thermistors, its sense wires, and what it says of itself. */
#include "afe/bq79606a/chain.h"
#include "afe/thermistor.h"

#define ALL_PINS 0x7F
#define AUX_CONVERSION_US 920

/* In counts: 2.35 to 2.65 V, which is its tolerance and the ADC's, and some more. */
#define TSREF_LEAST 12320
#define TSREF_MOST 13890

/* An open pin that has drifted as far as it can moves no more. */
#define DRIFTED_MV 1000

/* A command was dropped for its CRC, or was no frame at all. */
#define COMMAND_LOST 0x2D

/* What a device may flag of itself, after which its readings are not believed. AVDD_OSC and TSREF_OSC
 * are left out: each set-up raises them, and TSREF is measured at every visit. */
static const struct {
	unsigned reg;
	uint8_t bits;
	const char *what;
} failures[] = {
	{ REG_SYS_FAULT1, 0x06, "a device's voltage reference has failed" },
	{ REG_SYS_FAULT2, 0x04, "a device's voltage reference has failed" },
	{ REG_SYS_FAULT2, 0x60, "a device has lost a ground" },
	{ REG_SYS_FAULT2, 0x02, "a device's factory trim is corrupt" },
	{ REG_SYS_FAULT3, 0x01, "a device's factory trim is corrupt" },
	{ REG_OTP_FAULT, 0x03, "a device's factory trim is corrupt" },
	{ REG_SYS_FAULT3, 0x74, "a device's filter, clock or I/O supply has failed" },
	{ REG_RAIL_FAULT, 0xFF, "one of a device's supplies is out of range" },
	{ REG_OVUV_BIST_FAULT, 0xFF, "a device's comparators have failed their test" },
	{ REG_OTUT_BIST_FAULT, 0xFF, "a device's comparators have failed their test" },
};

struct visit {
	uint64_t from; /* the devices that gave all of it */
	struct scan sunk;
	struct replies gpios, tsref, summary, system, status;
	bool detailed;
};

struct measurement chain_temperature(const struct chain_config *config, double ratio)
{
	double ohm = ratio < 1 ? config->pull_up_ohm * ratio / (1 - ratio) : 1e12;

	return config->ntc_beta ? thermistor_beta_mdegc(ohm, config->ntc_ohm, config->ntc_beta)
	                        : thermistor_103at_mdegc(ohm);
}

static void gather(struct chain *chain, const struct scan *scan, struct visit *ret)
{
	unsigned thermistors = chain->layout.thermistors;
	int32_t sinking_ms = chain->config->chain.open_wire_ms;
	uint64_t sinking_us = sinking_ms ? chain_result_after_us(sinking_ms) : 0;
	bool any_flag = false;

	if (sinking_us)
		chain_write_all_byte(chain, REG_VC_CS_CTRL, ALL_PINS);
	chain_write_all_byte(chain, REG_CONTROL2, CONTROL2_RUNNING | CONTROL2_AUX_ADC_GO);
	line_wait(&chain->line, max_u64(sinking_us, (uint64_t)(thermistors + 1) * AUX_CONVERSION_US));
	if (sinking_us) {
		chain_scan(chain, &ret->sunk);
		chain_write_all_byte(chain, REG_VC_CS_CTRL, 0);
	} else {
		ret->sunk = *scan;
	}

	chain_read(chain, REG_AUX_GPIO1, 2 * (size_t)thermistors, &ret->gpios);
	chain_read(chain, REG_AUX_TSREF, 2, &ret->tsref);
	chain_read(chain, REG_FAULT_SUMMARY, 1, &ret->summary);
	ret->from = ret->sunk.answered & ret->gpios.from & ret->tsref.from & ret->summary.from;

	for (unsigned device = 0; device < chain->layout.devices; device++)
		any_flag |= ret->summary.from & ONE(device) && ret->summary.data[device][0];
	ret->detailed = any_flag;
	if (!any_flag)
		return;
	chain_read(chain, REG_SYS_FAULT1, REG_SYS_FAULT3 + 1 - REG_SYS_FAULT1, &ret->system);
	chain_read(chain, REG_GPIO_FAULT, REG_FAULTS_END - REG_GPIO_FAULT, &ret->status);
	ret->from &= ret->system.from & ret->status.from;
	chain_clear_faults(chain);
}

static unsigned flags_of(const struct visit *found, unsigned device, unsigned reg)
{
	if (!found->detailed)
		return 0;
	return reg < REG_GPIO_FAULT ? found->system.data[device][reg - REG_SYS_FAULT1]
	                            : found->status.data[device][reg - REG_GPIO_FAULT];
}

/* Neither the sinks nor the conversions are known to have begun, unless the device has dropped no command. */
static bool has_dropped_a_command(const struct chain *chain, const struct visit *found, unsigned device)
{
	unsigned reg = device == 0                          ? REG_UART_RC_FAULT
	               : device < chain->reached[SIDE_NEAR] ? REG_COML_RC_FAULT
	                                                    : REG_COMH_RC_FAULT;

	return (flags_of(found, device, reg) | flags_of(found, 0, REG_UART_RC_FAULT)) & COMMAND_LOST;
}

static bool take_temperatures(struct chain *chain, const struct visit *found, unsigned device)
{
	unsigned tsref = big_endian(found->tsref.data[device]);
	struct measurement temps[CHANNELS] = { 0 };

	for (size_t i = 0; i < chain->layout.thermistors && chain->devices[device].cells; i++) {
		unsigned counts = big_endian(found->gpios.data[device] + 2 * i);

		if (counts == NO_RESULT || tsref == NO_RESULT)
			return false;
		temps[i] = tsref >= TSREF_LEAST && tsref <= TSREF_MOST
		                   ? chain_temperature(&chain->config->chain, (double)(int16_t)counts / tsref)
		                   : (struct measurement){ .quality = QUALITY_IMPOSSIBLE };
	}
	memcpy(chain->devices[device].temps, temps, sizeof(temps));
	return true;
}

/* A step of the load moves every cell, and an open wire one or two. So each is judged against the mean. */
static int32_t common_fall_mv(const struct chain *chain, const struct scan *scan, const struct scan *sunk,
                              uint64_t from)
{
	int64_t sum_mv = 0, count = 0;

	for (unsigned device = 0; device < chain->layout.devices; device++)
		for (unsigned i = 0; i < chain->devices[device].cells && from & ONE(device); i++, count++)
			sum_mv += scan->mv[device][i] - sunk->mv[device][i];
	return (int32_t)divide_nearest(sum_mv, max_i64(count, 1));
}

/* The cell under an open pin falls, and the one over it rises, so both are spoiled. */
static void judge_wires(const struct chain *chain, struct device *device, const int32_t *before_mv,
                        const int32_t *sunk_mv, int32_t common_mv)
{
	unsigned fell = 0;

	for (unsigned i = 0; i < device->cells; i++)
		if (before_mv[i] - sunk_mv[i] - common_mv >= chain->config->chain.open_wire_mv ||
		    (device->open_wires & BIT(i) && sunk_mv[i] < DRIFTED_MV))
			fell |= BIT(i);

	unsigned spoiled = (fell | fell << 1) & (BIT(device->cells) - 1),
		 passed = device->open_wires & ~spoiled;
	device->open_wires = (uint8_t)(spoiled | (passed & ~device->passed_once));
	device->passed_once = (uint8_t)(passed & device->open_wires);
}

static void judge_comparators(struct chain *chain, const struct visit *found, unsigned index, uint64_t now_us)
{
	struct device *device = &chain->devices[index];
	unsigned sound_sensors = 0, sound_cells = ~(unsigned)device->open_wires;

	for (unsigned i = 0; i < CHANNELS; i++)
		sound_sensors |= device->temps[i].quality == QUALITY_VALID ? BIT(i) : 0;

	const unsigned flags[COMPARATOR_COUNT] = {
		[COMPARATOR_OV] = flags_of(found, index, REG_OV_FAULT) & sound_cells,
		[COMPARATOR_UV] = flags_of(found, index, REG_UV_FAULT) & sound_cells,
		[COMPARATOR_OT] = flags_of(found, index, REG_OT_FAULT) & sound_sensors,
	};
	for (enum comparator each = 0; each < COMPARATOR_COUNT; each++)
		device->flagged_us[each] = flags[each] ? min_u64(device->flagged_us[each], now_us) : NEVER;
}

/* Returns whether its readings may be believed. */
static bool judge_health(struct chain *chain, const struct visit *found, unsigned index)
{
	struct device *device = &chain->devices[index];
	unsigned crc = index == 0 && chain->reached[SIDE_FAR] ? 0 : SYS2_CUST_CRC;
	bool was_failing = device->failing;

	if (flags_of(found, index, REG_SYS_FAULT1) & SYS1_DRST ||
	    flags_of(found, index, REG_SYS_FAULT2) & crc) {
		chain->lost_settings |= !chain->just_configured;
		return false;
	}
	device->hot = flags_of(found, index, REG_SYS_FAULT1) & SYS1_TWARN;
	device->failing = NULL;
	for (size_t i = 0; i < ARRAY_LEN(failures) && !device->failing; i++)
		if (flags_of(found, index, failures[i].reg) & failures[i].bits)
			device->failing = failures[i].what;
	device->failed = device->failing && was_failing;
	if (device->failing)
		device->visited_us = 0;
	return !device->failing;
}

void chain_visit(struct chain *chain, const struct scan *scan, uint64_t now_us)
{
	struct visit found;
	unsigned clears = chain->line.clears;
	uint64_t done = 0;

	gather(chain, scan, &found);

	/* While the base was deaf, commands were lost without a flag. */
	if (chain->line.clears != clears || !(found.from & ONE(0)))
		found.from = 0;

	uint64_t converted = found.from & scan->from & found.sunk.from;
	int32_t common_mv = common_fall_mv(chain, scan, &found.sunk, converted);
	for (unsigned index = 0; index < chain->layout.devices; index++) {
		struct device *device = &chain->devices[index];

		if (!(found.from & ONE(index)) || !judge_health(chain, &found, index) ||
		    !(converted & ONE(index)) || has_dropped_a_command(chain, &found, index) ||
		    !take_temperatures(chain, &found, index))
			continue;

		unsigned open_before = device->open_wires;
		judge_wires(chain, device, scan->mv[index], found.sunk.mv[index], common_mv);
		judge_comparators(chain, &found, index, now_us);
		device->visited_us = now_us;

		/* One cell's own step looks like an open wire, and must be put right before it is stale. */
		if (!(device->open_wires & ~open_before) && !device->passed_once)
			done |= ONE(index);
	}

	chain->just_configured &= found.from != chain_reached(chain);
	chain->nfault_unexplained =
		chain->nfault_was_low && !found.detailed ? chain->nfault_unexplained + 1 : 0;
	if (done == chain_reached(chain))
		chain->visit_us = now_us + VISIT_PERIOD_US;
}
