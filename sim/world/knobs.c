#include "sim/world/knobs.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "lib/base/text.h"

/* Long enough to outlast the chip's own hold on ALERT, which would hide it. */
#define OVERRIDE_PULSE_US (400 * US_PER_MS)

/* The word that was given, as an index, or else -1 and a number. */
struct setting {
	unsigned index; /* of the cell or sensor */
	int word;
	double number;
};

#define WORDS(...) ((const char *const[]){ __VA_ARGS__, NULL })

static void set_cell_mv(struct world *world, struct setting to)
{
	world->pack.pinned_mv[to.index] = to.word < 0 ? to.number : NAN;
}

static void set_cell_soc(struct world *world, struct setting to)
{
	world->pack.cells[to.index].soc = to.number / 100;
}

static void set_cell_wire(struct world *world, struct setting to)
{
	world->pack.sense_wires[to.index] = (enum wire)to.word;
}

static void set_temp(struct world *world, struct setting to)
{
	world->pack.pinned_c[to.index] = to.word < 0 ? to.number : NAN;
	world->pack.thermistor_wires[to.index] = to.word < 0 ? WIRE_OK : (enum wire)to.word;
}

static void set_ambient(struct world *world, struct setting to)
{
	world->pack.ambient_c = to.number;
}

static void set_current(struct world *world, struct setting to)
{
	world->pack.push_ma = to.number;
}

static void set_charger(struct world *world, struct setting to)
{
	world->pack.charger_mv = to.word < 0 ? to.number : NAN;
}

static struct bus_fault bus_fault(struct setting to)
{
	return (struct bus_fault){ .silent = to.word == 1,
		                   .corrupt_share = to.word < 0 ? to.number / 100 : 0 };
}

static void set_afe_link(struct world *world, struct setting to)
{
	world->afe_link = bus_fault(to);
}

static void set_afe_stall(struct world *world, struct setting to)
{
	world->silence_takes_us = (uint64_t)(to.number * 1000);
}

static void set_gauge_link(struct world *world, struct setting to)
{
	world->gauge_link = bus_fault(to);
}

static void set_gauge_stall(struct world *world, struct setting to)
{
	bq34z100_emu_habits(world->gauge)->extra_stretch_us = (uint64_t)(to.number * 1000);
}

static void set_gauge_data(struct world *world, struct setting to)
{
	bq34z100_emu_habits(world->gauge)->garbles = to.word;
}

static void set_gpio_link(struct world *world, struct setting to)
{
	world->gpio_missing = to.word;
}

static void set_afe_event(struct world *world, struct setting to)
{
	enum {
		XREADY,
		RESET,
		OVERRIDE,
		SHIP
	};

	if (to.word == XREADY)
		bq769x0_emu_raise_xready(world->afe);
	if (to.word == OVERRIDE && world->override_until_us != NEVER)
		world->override_until_us = world->now_us + OVERRIDE_PULSE_US;
	if (to.word == RESET || to.word == SHIP)
		bq769x0_emu_power_cycle(world->afe);
	if (to.word == RESET)
		bq769x0_emu_boot(world->afe);
}

static void set_afe_override(struct world *world, struct setting to)
{
	world->override_until_us = to.word ? NEVER : 0;
}

static void set_afe_xready(struct world *world, struct setting to)
{
	world->xready_lasts = to.word;
}

static void set_afe_alert(struct world *world, struct setting to)
{
	world->alert_cut = to.word;
}

static void set_afe_counter(struct world *world, struct setting to)
{
	bq769x0_emu_habits(world->afe)->cc_frozen = to.word;
}

static void set_afe_clock(struct world *world, struct setting to)
{
	bq769x0_emu_habits(world->afe)->clock_error_ppm = (int)(to.number * 10000);
}

static void set_afe_habits(struct world *world, struct setting to)
{
	struct bq769x0_emu_habits *habits = bq769x0_emu_habits(world->afe);

	habits->latch_blocks_both_fets = habits->refused_fet_bit_sticks = habits->retrips_at_once = to.word;
	habits->trips_on_equal = habits->adc_on_at_boot = habits->keeps_bytes_before_bad_crc = to.word;
	habits->bad_crc_zeroes_pointer = habits->reserved_bits_read_high = to.word;
	habits->unlisted_value = to.word ? 0xFF : 0;
}

static void set_afe_offset(struct world *world, struct setting to)
{
	world->part.offset_mv = (int)lround(to.number);
}

static void set_afe_gain(struct world *world, struct setting to)
{
	world->part.gain_uv = (int)lround(to.number);
}

static void set_afe_crc(struct world *world, struct setting to)
{
	world->part.crc = to.word;
}

static const struct knob {
	const char *key;
	void (*turn)(struct world *world, struct setting to);
	const char *const *words;
	const char *number_prefix; /* NULL: it takes no number */
	double min, max;
	bool new_chip; /* what the factory sets cannot change in a running one */
} knobs[] = {
	/* clang-format off */
	{ "cell.N.mv", set_cell_mv, WORDS("free"), "", 0, 6500, false },
	{ "cell.N.soc_percent", set_cell_soc, NULL, "", 0, 100, false },
	{ "cell.N.wire", set_cell_wire, WORDS("ok", "open"), NULL, 0, 0, false },
	{ "temp.N.c", set_temp, WORDS("free", "open", "short"), "", -80, 200, false },
	{ "ambient_c", set_ambient, NULL, "", -50, 100, false },
	{ "current_ma", set_current, NULL, "", -1e7, 1e7, false },
	{ "charger_mv", set_charger, WORDS("none"), "", 0, 2e6, false },
	{ "afe.link", set_afe_link, WORDS("ok", "silent"), "corrupt:", 0, 100, false },
	{ "afe.stall_ms", set_afe_stall, NULL, "", 0, 1500, false },
	{ "afe.event", set_afe_event, WORDS("xready", "reset", "override", "ship"), NULL, 0, 0, false },
	{ "afe.override", set_afe_override, WORDS("off", "on"), NULL, 0, 0, false },
	{ "afe.xready", set_afe_xready, WORDS("off", "on"), NULL, 0, 0, false },
	{ "afe.alert", set_afe_alert, WORDS("ok", "cut"), NULL, 0, 0, false },
	{ "afe.counter", set_afe_counter, WORDS("ok", "frozen"), NULL, 0, 0, false },
	{ "afe.clock_percent", set_afe_clock, NULL, "", -3.5, 3.5, false },
	{ "afe.habits", set_afe_habits, WORDS("usual", "awkward"), NULL, 0, 0, false },
	{ "afe.offset_mv", set_afe_offset, NULL, "", -128, 127, true },
	{ "afe.gain_uv", set_afe_gain, NULL, "", 365, 396, true },
	{ "afe.crc", set_afe_crc, WORDS("no", "yes"), NULL, 0, 0, true },
	{ "gauge.link", set_gauge_link, WORDS("ok", "silent"), "corrupt:", 0, 100, false },
	{ "gauge.stall_ms", set_gauge_stall, NULL, "", 0, 1500, false },
	{ "gauge.data", set_gauge_data, WORDS("ok", "garbled"), NULL, 0, 0, false },
	{ "gpio.link", set_gpio_link, WORDS("ok", "missing"), NULL, 0, 0, false },
	/* clang-format on */
};

const char *world_key(size_t index)
{
	return index < ARRAY_LEN(knobs) ? knobs[index].key : NULL;
}

/* If key fits the knob's, copies out what stands for its N. */
static bool key_matches(const struct knob *knob, const char *key, char *which, size_t size)
{
	const char *n = strchr(knob->key, 'N');
	if (!n)
		return strcasecmp(knob->key, key) == 0;

	size_t head = (size_t)(n - knob->key);
	if (strncasecmp(knob->key, key, head) != 0)
		return false;
	size_t length = strcspn(key + head, ".");
	snprintf(which, size, "%.*s", (int)length, key + head);
	return strcasecmp(n + 1, key + head + length) == 0;
}

static bool parse_setting(const struct knob *knob, const char *value, struct setting *ret, char *why,
                          size_t size)
{
	const char *prefix = knob->number_prefix;
	int64_t thousandths;

	ret->word = knob->words ? text_find(knob->words, value) : -1;
	if (ret->word >= 0)
		return true;
	if (prefix && strncasecmp(value, prefix, strlen(prefix)) == 0 &&
	    text_to_fixed(value + strlen(prefix), 3, &thousandths) >= 0) {
		ret->number = (double)thousandths / 1000;
		if (ret->number >= knob->min && ret->number <= knob->max)
			return true;
	}

	text_append(why, size, "'%s' does not suit %s, which takes:", value, knob->key);
	for (size_t i = 0; knob->words && knob->words[i]; i++)
		text_append(why, size, " %s%s", knob->words[i], knob->words[i + 1] || prefix ? "," : "");
	if (prefix)
		text_append(why, size, " %s%.9g to %s%.9g", prefix, knob->min, prefix, knob->max);
	return false;
}

static bool turn(struct world *world, const struct knob *knob, const char *which, const char *value,
                 char *why, size_t size)
{
	unsigned count = !strchr(knob->key, 'N') ? 1
	                 : knob->key[0] == 'c'   ? world->pack.cell_count
	                                         : world->pack.temp_count;
	int64_t first = 1, last = count;
	struct setting setting = { 0 };

	if (strcasecmp(which, "all") != 0) {
		if (text_to_fixed(which, 0, &first) < 0 || first < 1 || first > count) {
			text_append(why, size, "N in %s is 1 to %u, or 'all', and not '%s'", knob->key, count,
			            which);
			return false;
		}
		last = first;
	}
	if (!parse_setting(knob, value, &setting, why, size))
		return false;

	/* The cells must first live through the time before the change. */
	world_refresh(world);
	for (setting.index = (unsigned)first - 1; setting.index < last; setting.index++)
		knob->turn(world, setting);
	if (knob->new_chip && world_replace_afe(world) < 0) {
		text_append(why, size, "out of memory");
		return false;
	}
	world_refresh(world);
	return true;
}

bool world_set(struct world *world, const char *key, const char *value, char *why, size_t why_size)
{
	for (size_t i = 0; i < ARRAY_LEN(knobs); i++) {
		char which[32] = "all";

		if (key_matches(&knobs[i], key, which, sizeof(which)))
			return turn(world, &knobs[i], which, value, why, why_size);
	}
	text_append(why, why_size, "there is no key '%s'; the keys are:", key);
	for (size_t i = 0; i < ARRAY_LEN(knobs); i++)
		text_append(why, why_size, " %s", knobs[i].key);
	return false;
}
