/* A story has a few episodes. In each, troubles overlap; then all are mended, and the pack must return. */
#include "sim/campaign/story.h"

#include <inttypes.h>
#include <stdlib.h>

#include "lib/base/numbers.h"
#include "lib/base/text-stream.h"
#include "lib/base/text.h"
#include "sim/scenario/monitor.h"
#include "sim/world/knobs.h"

#define EPISODES 4
#define TROUBLES_MAX 25
#define MS_PER_MIN 60000

#define PICK(...)                                                                                            \
	((const int64_t[]){ __VA_ARGS__ })[below(story, ARRAY_LEN(((const int64_t[]){ __VA_ARGS__ })))]
#define PICK_WORD(...)                                                                                       \
	((const char *const[]){                                                                              \
		__VA_ARGS__ })[below(story, ARRAY_LEN(((const char *const[]){ __VA_ARGS__ })))]

struct story {
	const struct config *config;
	uint64_t random;
	FILE *stream;
	int64_t now_ms;

	/* What is still to be undone, in no order */
	struct mending {
		int64_t at_ms;
		char line[64];
	} mendings[TROUBLES_MAX];
	size_t mending_count;
};

/* SplitMix64. Compilers differ in the order of a call's arguments, so no call may draw twice. */
static int64_t below(struct story *story, uint64_t bound)
{
	uint64_t mixed = story->random += UINT64_C(0x9E3779B97F4A7C15);

	mixed = (mixed ^ mixed >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
	mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94D049BB133111EB);
	return (int64_t)((mixed ^ mixed >> 31) % bound);
}

static bool one_in(struct story *story, unsigned count)
{
	return below(story, count) == 0;
}

/* Within one cycle, about a delay, or longer than any. */
static int64_t a_while_ms(struct story *story)
{
	uint64_t bound = (uint64_t)PICK(400, 3000, 15000);

	return 1 + below(story, bound);
}

static void PRINTF_LIKE(2, 3) say(struct story *story, const char *format, ...)
{
	va_list arguments;

	fprintf(story->stream, "%" PRId64 "ms ", story->now_ms);
	va_start(arguments, format);
	vfprintf(story->stream, format, arguments);
	va_end(arguments);
	fputc('\n', story->stream);
}

static void pass_time(struct story *story, int64_t ms)
{
	int64_t until_ms = story->now_ms + ms;

	while (story->mending_count) {
		struct mending *next = story->mendings;

		for (size_t i = 1; i < story->mending_count; i++)
			next = story->mendings[i].at_ms < next->at_ms ? &story->mendings[i] : next;
		if (next->at_ms > until_ms)
			break;
		story->now_ms = next->at_ms;
		say(story, "%s", next->line);
		*next = story->mendings[--story->mending_count];
	}
	story->now_ms = until_ms;
}

static void for_a_while(struct story *story, const char *start, const char *bad, const char *good)
{
	struct mending *mending = &story->mendings[story->mending_count++];

	say(story, "%s%s", start, bad);
	*mending = (struct mending){ .at_ms = story->now_ms + a_while_ms(story) };
	text_append(mending->line, sizeof(mending->line), "%s%s", start, good);
}

static int64_t trip_of(const struct story *story, enum fault fault)
{
	return story->config->core.levels[fault].trip;
}

static void upset_a_cell(struct story *story)
{
	int64_t high = trip_of(story, FAULT_CELL_OVERVOLTAGE), low = trip_of(story, FAULT_CELL_UNDERVOLTAGE);
	int64_t mv = PICK(high + 30, high + 150, high - 50, high - 200, low - 30, low - 200, low + 100, 1800,
	                  1000, 0, 5500);
	bool wire = one_in(story, 4);
	char start[32] = "";

	text_append(start, sizeof(start), "set cell.%" PRId64 ".%s ",
	            1 + below(story, (uint64_t)story->config->core.cell_count), wire ? "wire" : "mv");
	for_a_while(story, start, wire ? "open" : fixed_exact(mv, 0).text, wire ? "ok" : "free");
}

static void upset_a_temperature(struct story *story)
{
	int64_t sensor = below(story, (uint64_t)config_core_settings(story->config).temp_count + 1);
	char start[32] = "";

	text_append(start, sizeof(start), "set temp.%s.c ", sensor ? fixed_exact(sensor, 0).text : "all");
	for_a_while(story, start, PICK_WORD("52", "58", "65", "105", "-3", "-25", "open", "short"), "free");
}

static void change_the_current(struct story *story)
{
	int64_t in = trip_of(story, FAULT_CHARGE_OVERCURRENT),
		out = -trip_of(story, FAULT_DISCHARGE_OVERCURRENT);

	say(story, "set current_ma %" PRId64,
	    PICK(in / 2, in / 2, out / 3, out / 3, in * 12 / 10, out * 11 / 10, out * 6, 300, -700, 0));
}

static void change_the_load(struct story *story)
{
	if (story->config->precharge.line[0] && one_in(story, 2))
		say(story, "set load.microfarads %" PRId64, PICK(0, 1000, 3000));
	else
		for_a_while(story, "set load.ohm ", PICK_WORD("0.01", "5", "200", "1000"), "none");
}

static void upset_the_bus(struct story *story)
{
	for_a_while(story, "set afe.link ", PICK_WORD("silent", "corrupt:5", "corrupt:30", "corrupt:70"),
	            "ok");
}

static bool is_rack(const struct story *story)
{
	return story->config->afe.chip == AFE_BQ79606A;
}

static void upset_the_chain(struct story *story)
{
	static const char *const failures[][2] = {
		{ "state ", "dead" }, { "state ", "stuck" }, { "state ", "failing" }, { "cable ", "cut" }
	};
	struct chain_layout layout;
	char start[32] = "";

	if (one_in(story, 2) || chain_layout_of(story->config, &layout)) {
		say(story, "set afe.event %s",
		    PICK_WORD("reset", "ship", "deaf", "baud", "garble", "stretch"));
		return;
	}
	text_append(start, sizeof(start), "set device.%" PRId64 ".", 1 + below(story, layout.devices));
	if (one_in(story, 5)) {
		say(story, "%sevent reset", start);
		return;
	}

	const char *const *failure = failures[below(story, ARRAY_LEN(failures))];
	text_append(start, sizeof(start), "%s", failure[0]);
	for_a_while(story, start, failure[1], "ok");
}

static void upset_the_chip(struct story *story)
{
	if (is_rack(story))
		upset_the_chain(story);
	else
		say(story, "set afe.event %s", PICK_WORD("xready", "reset", "override", "ship"));
}

static void break_a_part(struct story *story)
{
	static const char *const failures[][3] = {
		{ "afe.counter", "frozen", "ok" },        { "afe.xready", "on", "off" },
		{ "afe.override", "on", "off" },          { "gpio.link", "missing", "ok" },
		{ "gauge.stall_ms", "800", "0" },         { "gauge.link", "silent", "ok" },
		{ "fet.charge", "welded", "ok" },         { "fet.discharge", "welded", "ok" },
		{ "board.present", "off", "on" },         { "adc.link", "missing", "ok" },
		{ "adc.stall_ms", "400", "0" },           { "thermometer.stall_ms", "3000", "0" },
		{ "shunt.state", "silent", "ok" },        { "shunt.state", "frozen", "ok" },
		{ "shunt.state", "broken", "ok" },        { "contactor.negative", "welded", "ok" },
		{ "contactor.positive", "welded", "ok" }, { "contactor.precharge", "welded", "ok" },
		{ "contactor.negative", "dead", "ok" },   { "contactor.positive", "dead", "ok" },
		{ "contactor.precharge", "dead", "ok" },  { "board.interlock", "open", "closed" },
	};
	const char *const *failure;
	char start[48] = "";

	do
		failure = failures[below(story, ARRAY_LEN(failures))];
	while (!world_has_key(story->config, failure[0]));
	text_append(start, sizeof(start), "set %s ", failure[0]);
	for_a_while(story, start, failure[1], failure[2]);
}

static void give_a_command(struct story *story)
{
	switch (below(story, 6)) {
	case 0:
	case 1:
		for_a_while(story, PICK_WORD("charge ", "discharge "), "off", "on");
		break;
	case 2:
		say(story, "clear %s",
		    PICK_WORD("latched", "short-circuit", "cell-overvoltage", "afe-silent",
		              "discharge-overcurrent"));
		break;
	case 3:
		say(story, "reload cell-overvoltage.trip_mv %" PRId64,
		    trip_of(story, FAULT_CELL_OVERVOLTAGE) - PICK(0, 10, 15));
		break;
	case 4:
		say(story, "reload cell-undervoltage.trip_mv %" PRId64,
		    trip_of(story, FAULT_CELL_UNDERVOLTAGE) + PICK(0, 30));
		break;
	default:
		for_a_while(story, "", "ship", PICK_WORD("wake", "set board.wake press"));
	}
}

static void restart(struct story *story)
{
	say(story, "%s", PICK_WORD("restart", "kill"));
}

static void make_trouble(struct story *story)
{
	static void (*const troubles[])(struct story *) = {
		upset_a_cell,       upset_a_cell,       upset_a_cell,    upset_a_temperature,
		change_the_current, change_the_current, change_the_load, upset_the_bus,
		upset_the_chip,     break_a_part,       give_a_command,  restart,
	};

	for (int64_t count = PICK(3, 8, TROUBLES_MAX); count > 0; count--) {
		pass_time(story, a_while_ms(story));
		troubles[below(story, ARRAY_LEN(troubles))](story);
	}
	while (story->mending_count)
		pass_time(story, 1000);
}

/* A person presses the button and clears what has latched, and nothing else. An emptied pack gets a charge.
 */
static void expect_return(struct story *story)
{
	const struct core_settings *core = &story->config->core;
	int64_t charge_ma = core->ratings[PATH_CHARGE].limit_ma / 2;
	int64_t recharge_ms =
		(int64_t)story->config->pack.capacity_mah * core->recharge_permille * 3600 / charge_ma;

	say(story, "set current_ma 0");

	/* The voltage limit lags behind a pack that is filled at a stroke. One in parallel must wait for
	 * that. */
	say(story, "set inverter.obeys %s", core->parallel ? "both" : "nothing");
	say(story, "set cell.all.soc_percent 60");
	say(story, "set temp.all.c 25");
	say(story, "set board.wake press");
	pass_time(story, 1000);
	say(story, "wake");
	say(story, "charge on"); /* a board with no supply has missed its commands */
	say(story, "discharge on");
	pass_time(story, 3 * (int64_t)core->retry.wait_ms);
	say(story, "clear latched");
	say(story, "set current_ma %" PRId64, charge_ma);
	pass_time(story, 2 * recharge_ms + (core->parallel ? 30 : 1) * MS_PER_MIN);
	if (config_has_contactors(story->config))
		pass_time(story, (int64_t)core->contactors.rest_s * RESTS_MAX * 1000);
	say(story, "expect no-fault any");
	say(story, "expect charge_on true");
	say(story, "expect discharge_on true");
	say(story, "set temp.all.c free");
}

/* Far enough for an end of charge, balancing or an empty pack to meet the next troubles. */
static void work(struct story *story)
{
	const struct core_settings *core = &story->config->core;

	say(story, "set inverter.obeys %s", PICK_WORD("nothing", "nothing", "both"));
	say(story, "set cell.all.soc_percent %" PRId64, PICK(4, 60, 60, 92));
	for (int64_t count = PICK(0, 4); count > 0; count--)
		say(story, "set cell.%" PRId64 ".soc_percent 99",
		    1 + below(story, (uint64_t)core->cell_count));
	say(story, "set current_ma %" PRId64,
	    PICK(0, core->ratings[PATH_CHARGE].limit_ma, -core->ratings[PATH_DISCHARGE].limit_ma / 2));
	pass_time(story, below(story, UINT64_C(10) * MS_PER_MIN));
}

static void vary_the_board(struct story *story)
{
	static const char *const of_chains[] = { "bridge", "ring", "fault_wire" };
	const struct config *config = story->config;
	bool may_keep = config->switches.wiring == WIRING_AFE && !config->switches.pump_line[0];

	if (config->switches.wiring == WIRING_AFE_AND_GPIO && one_in(story, 5))
		fputs("option switches.wiring gpio\n", story->stream);
	if (may_keep && one_in(story, 2))
		fputs("option switches.on_exit keep-discharge\noption switches.separate_charge_port yes\n",
		      story->stream);
	if (config->precharge.line[0] && !config_has_contactors(config) && !config->core.parallel &&
	    one_in(story, 2))
		fprintf(story->stream, "option standby.after_s %" PRId64 "\n", PICK(1, 3, 10));
	if (one_in(story, 3))
		fputs("option ship.power_off no\n", story->stream);
	if (is_rack(story) && config->core.cell_count > CHAIN_DEVICE_CELLS_MAX)
		for (size_t i = 0; i < ARRAY_LEN(of_chains); i++)
			fprintf(story->stream, "option chain.%s %s\n", of_chains[i], PICK_WORD("no", "yes"));

	if (world_has_key(config, "driver.habits"))
		say(story, "set driver.habits %s", PICK_WORD("usual", "awkward"));
	say(story, "set afe.habits %s", PICK_WORD("usual", "awkward"));
	say(story, "set afe.alert %s", PICK_WORD("ok", "ok", "cut"));
	if (!is_rack(story))
		say(story, "set afe.clock_percent %s", PICK_WORD("0", "3.5", "-3.5", "1.1"));
}

char *story_write(const char *pack_line, const struct config *config, uint64_t seed, uint64_t *ret_ms)
{
	struct text_stream stream;

	if (!text_stream_open(&stream))
		return NULL;

	struct story story = { config, seed, stream.file, .now_ms = 0 };
	fprintf(story.stream, "%s\n# Seed %" PRIu64 " of 'bms-sim campaign'\n", pack_line, seed);
	vary_the_board(&story);
	for (int episode = 0; episode < EPISODES; episode++) {
		if (episode > 0)
			work(&story);
		make_trouble(&story);
		expect_return(&story);
	}
	*ret_ms = (uint64_t)story.now_ms;
	return text_stream_close(&stream);
}
