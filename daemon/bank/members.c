#include "daemon/bank/members.h"

#include <errno.h>
#include <modbus.h>
#include <string.h>

#include "lib/base/text.h"
#include "lib/status/values.h"

#define FAILURES_MAX 3

/* The first that has the ceilings. */
#define MAP_VERSION_LEAST 5

#define FAULTS_NAMED 3

/* Nothing is known of a member that has no registers. */
static int32_t number(const uint16_t *registers, const char *name)
{
	const struct value_def *def = value_find(name);

	return registers                 ? register_value(&def->modbus, registers)
	       : def->type == VALUE_BOOL ? 0
	                                 : STATUS_UNKNOWN;
}

static bool flag(const uint16_t *registers, const char *name)
{
	return number(registers, name) == 1;
}

static struct measurement measured(const uint16_t *registers, const char *name)
{
	int32_t value = number(registers, name);

	return value == STATUS_UNKNOWN ? (struct measurement){ 0 }
	                               : (struct measurement){ value, QUALITY_VALID };
}

/* A later bmsd may have more words, and more faults. */
static int32_t word(const uint16_t *registers, const char *name, int32_t last, int32_t otherwise)
{
	int32_t value = number(registers, name);

	return value >= 0 && value <= last ? value : otherwise;
}

static uint64_t fault_bits(const uint16_t *registers, const char *name)
{
	uint64_t bits = 0;

	for (unsigned i = 0; registers && i < register_width(REGISTER_BITS); i++)
		bits |= (uint64_t)registers[value_find(name)->modbus.address + i] << (16 * i);
	return bits & (FAULT_BIT(FAULT_COUNT) - 1);
}

static const char *failure_words(int error)
{
	return error == ENOTTY ? "no kernel RS-485 mode; try direction = adapter" : modbus_strerror(error);
}

/* Says in `why` if they cannot be used, and then returns NULL. */
static const uint16_t *usable_registers(const struct config *config, const struct poll *poll, uint64_t now_us,
                                        char why[STATUS_TEXT_MAX])
{
	const uint16_t *registers = poll->registers;
	int64_t cells = config->core.cell_count, pack_mv = number(registers, "pack_mv");
	bool old = !poll->moved_us || now_us > poll->moved_us + (uint64_t)config->rack.silent_ms * US_PER_MS;

	if (poll->failures >= FAILURES_MAX || (old && poll->failures))
		text_append(why, STATUS_TEXT_MAX, "%s", failure_words(poll->error));
	else if (old)
		text_append(why, STATUS_TEXT_MAX,
		            poll->moved_us ? "its readings stand still" : "no answer yet");
	else if (registers[0] < MAP_VERSION_LEAST || registers[0] == UINT16_MAX)
		text_append(why, STATUS_TEXT_MAX, "its registers are not those of this bmsd or a later one");
	else if (number(registers, "members_total") > 0)
		text_append(why, STATUS_TEXT_MAX, "it is a rack, and no pack");
	else if (pack_mv != STATUS_UNKNOWN && (pack_mv < cells * number(registers, "cell_min_mv") ||
	                                       pack_mv > cells * number(registers, "cell_max_mv")))
		text_append(why, STATUS_TEXT_MAX, "it does not have %d cells", config->core.cell_count);
	return why[0] ? NULL : registers;
}

static struct member member_of(const uint16_t *registers, enum pack_state state,
                               const struct member_extras *extras)
{
	static const struct {
		const char *spared, *ceiling_ma, *limit_mv;
	} names[PATH_COUNT] = { { "charge_spared", "charge_ceiling_ma", "charge_limit_mv" },
		                { "discharge_spared", "discharge_ceiling_ma", "discharge_limit_mv" } };
	struct member member = {
		.heard = registers && measured(registers, "charge_limit_mv").value > 0,
		.counts = state == STATE_WAITING,
		.pack_mv = measured(registers, "pack_mv"),
		.current_ma = measured(registers, "current_ma"),
		.remaining_mah = measured(registers, "remaining_mah"),
		.full_mah = measured(registers, "full_mah"),
		.phase = (enum charge_phase)word(registers, "charge_phase", PHASE_FLOAT, PHASE_BULK),
		.ceiling_mv = measured(registers, "charge_ceiling_mv").value,
		.low = flag(registers, "battery_low"),
	};

	if (number(registers, "mains_source") == MAINS_BY_INPUT)
		member.mains = (struct measurement){ !flag(registers, "on_battery"), QUALITY_VALID };
	for (enum path path = 0; path < PATH_COUNT; path++) {
		struct member_path *own = &member.paths[path];

		own->ceiling_ma = (int32_t)max_i64(measured(registers, names[path].ceiling_ma).value, 0);
		own->limit_mv = measured(registers, names[path].limit_mv).value;
		own->serves = member.heard && state != STATE_STALLED && extras->on[path] &&
		              !flag(registers, names[path].spared);
	}
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		member.warns |= extras->warnings & FAULT_BIT(fault) && fault_ends_discharge(fault);
	if (member.ceiling_mv <= 0)
		member.ceiling_mv = member.paths[PATH_CHARGE].limit_mv;
	return member;
}

static void name_faults(uint64_t faults, char text[STATUS_TEXT_MAX])
{
	unsigned count = 0;

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (faults & FAULT_BIT(fault) && count++ < FAULTS_NAMED)
			text_append(text, STATUS_TEXT_MAX, "%s%s", text[0] ? ", " : "",
			            fault_defs[fault].name);
	if (count > FAULTS_NAMED)
		text_append(text, STATUS_TEXT_MAX, " and more");
}

static void word_problem(struct status_member *member, const struct member_extras *extras)
{
	if (extras->faults || status_member_is_whole(member))
		name_faults(extras->faults ? extras->faults : extras->warnings, member->problem);
	else if (member->state == STATE_WAITING)
		text_append(member->problem, STATUS_TEXT_MAX, "waits for the bus to come to its voltage");
	else if (member->in_service[PATH_CHARGE] || member->in_service[PATH_DISCHARGE])
		text_append(member->problem, STATUS_TEXT_MAX, "its %s path is off",
		            path_names[member->in_service[PATH_CHARGE] ? PATH_DISCHARGE : PATH_CHARGE]);
	else
		text_append(member->problem, STATUS_TEXT_MAX, "%s", state_names[member->state]);
}

static void read_member(const struct config *config, unsigned index, const struct poll *poll, uint64_t now_us,
                        struct members *ret)
{
	struct status_member *member = &ret->published.items[index];
	struct member_extras *extras = &ret->extras[index];

	memset(member, 0, sizeof(*member));
	text_append(member->name, sizeof(member->name), "%s", config->members[index].name);

	/* Most of a member's fields are a pack's values of the same name. */
	const uint16_t *registers = usable_registers(config, poll, now_us, member->problem);
	for (const struct value_def *def = member_defs; def->json_name; def++)
		if (def->type == VALUE_NUMBER)
			*(int32_t *)((char *)member + def->offset) = number(registers, def->json_name);
	member->state = registers ? word(registers, "state", STATE_WAITING, STATE_FAULT) : STATE_SILENT;
	member->parallel = flag(registers, "parallel");

	*extras = (struct member_extras){
		.faults = fault_bits(registers, "faults"),
		.warnings = fault_bits(registers, "warnings"),
		.awaited = member->state == STATE_STARTING || !poll->moved_us,
		.on = { flag(registers, "charge_on"), flag(registers, "discharge_on") },
		.simulated = flag(registers, "simulated"),
		.needs_clear = flag(registers, "needs_clear"),
		.soc_bound_permille = number(registers, "soc_bound_percent"),
		.remaining_mwh = number(registers, "remaining_wh"),
		.temp_mean_mdegc = number(registers, "temp_mean_c"),
		.health_percent = number(registers, "health_percent"),
		.cycles = number(registers, "cycles"),
	};
	ret->for_core[index] = member_of(registers, (enum pack_state)member->state, extras);
}

/* A pack that is open may ask for a charger, at its own voltage. That is heeded only where no pack is
 * connected. */
static void heed_open_packs(struct members *members, enum path path)
{
	struct member *end = members->for_core + members->published.count;

	for (const struct member *member = members->for_core; member < end; member++)
		if (member->paths[path].serves)
			return;
	for (struct member *member = members->for_core; member < end; member++)
		member->paths[path].serves = member->heard && member->paths[path].ceiling_ma > 0;
}

void members_read(const struct config *config, const struct poll *polls, uint64_t now_us, struct members *ret)
{
	ret->published.count = config_member_count(config);
	for (unsigned i = 0; i < ret->published.count; i++)
		read_member(config, i, &polls[i], now_us, ret);
	for (enum path path = 0; path < PATH_COUNT; path++)
		heed_open_packs(ret, path);

	for (unsigned i = 0; i < ret->published.count; i++) {
		struct status_member *member = &ret->published.items[i];

		for (enum path path = 0; path < PATH_COUNT; path++) {
			member->in_service[path] = ret->for_core[i].paths[path].serves;
			ret->for_core[i].counts |= member->in_service[path];
		}
		if (member->state != STATE_SILENT)
			word_problem(member, &ret->extras[i]);
	}
}
