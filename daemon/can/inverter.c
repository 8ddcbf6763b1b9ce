#include "daemon/can/inverter.h"

#include <string.h>

#include "daemon/can/alarms.h"
#include "daemon/can/frame.h"
#include "lib/base/text.h"

#define MAY_CHARGE 0x80
#define MAY_DISCHARGE 0x40
#define CHARGE_NOW 0x10
#define ZERO_CELSIUS_MK 273150

struct speaker {
	const struct can_config *config;
	const struct nameplate *nameplate;
	const struct status *status;
};

/* Each returns false if the frame must be left out. */
typedef bool filler(const struct speaker *speaker, struct can_frame *frame);

/* No unsigned field comes near 32767, so one clamp serves all. */
static void add_word(struct can_frame *frame, int64_t value)
{
	frame_add(frame, (uint64_t)clamp_i64(value, -INT16_MAX, INT16_MAX), 2);
}

static bool add_text(struct can_frame *frame, const char *text, size_t from)
{
	for (size_t i = from; i < strlen(text) && frame->len < CAN_MAX_DLEN; i++)
		frame_add(frame, (uint8_t)text[i], 1);
	return true;
}

static bool is_sma(const struct speaker *speaker)
{
	return speaker->config->dialect == DIALECT_SMA;
}

static bool allows(const struct speaker *speaker, enum path path)
{
	return speaker->status->paths[path].limit_ma > 0;
}

static bool needs_charge(const struct speaker *speaker)
{
	return speaker->status->soc_permille == 0 && allows(speaker, PATH_CHARGE);
}

/* Each is rounded towards the safe side. An SMA would drop a value outside its range, and keep its old one.
 */
static bool limits(const struct speaker *speaker, struct can_frame *frame)
{
	const struct status_path *charge = &speaker->status->paths[PATH_CHARGE];
	const struct status_path *discharge = &speaker->status->paths[PATH_DISCHARGE];
	int64_t least_mv = is_sma(speaker) ? SMA_VOLTAGE_MIN_MV : 100;
	int64_t cut_off_most_mv = is_sma(speaker) ? SMA_DISCHARGE_MAX_MV : INT32_MAX;
	int64_t most_ma = is_sma(speaker) ? SMA_CURRENT_MAX_MA : INT32_MAX;

	add_word(frame, divide_down(max_i64(charge->limit_mv, least_mv), 100));
	add_word(frame, divide_down(min_i64(charge->limit_ma, most_ma), 100));
	add_word(frame, divide_down(min_i64(discharge->limit_ma, most_ma), 100));
	add_word(frame, divide_up(clamp_i64(discharge->limit_mv, least_mv, cut_off_most_mv), 100));
	return true;
}

static bool charge(const struct speaker *speaker, struct can_frame *frame)
{
	const struct status *status = speaker->status;

	add_word(frame, divide_nearest(status->soc_permille, 10));
	add_word(frame, status->health_percent == STATUS_UNKNOWN ? 100 : status->health_percent);
	return status->soc_permille != STATUS_UNKNOWN;
}

static bool fine_charge(const struct speaker *speaker, struct can_frame *frame)
{
	bool known = charge(speaker, frame);

	add_word(frame, speaker->status->soc_permille * INT64_C(10));
	return known;
}

static bool readings(const struct speaker *speaker, struct can_frame *frame)
{
	const struct status *status = speaker->status;
	int64_t sign = speaker->config->positive == POSITIVE_CHARGING ? 1 : -1;

	add_word(frame, divide_nearest(status->pack_mv, 10));
	add_word(frame, divide_nearest(sign * status->current_ma, 100));
	add_word(frame, divide_nearest(status->temp_mean_mdegc, 100));
	return status_has_readings(status);
}

static bool flags(const struct speaker *speaker, struct can_frame *frame)
{
	frame_add(frame, alarms_as_flags(speaker->status), 4);
	frame_add(frame, (uint64_t)speaker->nameplate->modules, 1);
	return add_text(frame, "PN", 0);
}

static bool pairs(const struct speaker *speaker, struct can_frame *frame)
{
	frame_add(frame, alarms_as_pairs(speaker->status, is_sma(speaker)), 8);
	return true;
}

static bool permissions(const struct speaker *speaker, struct can_frame *frame)
{
	add_word(frame, (allows(speaker, PATH_CHARGE) ? MAY_CHARGE : 0) |
	                        (allows(speaker, PATH_DISCHARGE) ? MAY_DISCHARGE : 0) |
	                        (needs_charge(speaker) ? CHARGE_NOW : 0));
	return true;
}

static bool forced_charge(const struct speaker *speaker, struct can_frame *frame)
{
	frame_add(frame, needs_charge(speaker) ? 0xFF : 0, 1);
	return true;
}

static bool maker(const struct speaker *speaker, struct can_frame *frame)
{
	const struct can_config *config = speaker->config;
	bool poses = config->dialect == DIALECT_PYLONTECH || config->dialect == DIALECT_SOL_ARK;

	add_text(frame, config->maker[0] ? config->maker : poses ? "PYLON" : NAMEPLATE_MAKER, 0);
	while (frame->len < CAN_MAX_DLEN)
		frame_add(frame, poses ? ' ' : 0, 1);
	return true;
}

static bool capacity(const struct speaker *speaker, struct can_frame *frame)
{
	add_word(frame, divide_nearest(speaker->nameplate->capacity_mah, 1000));
	return true;
}

static bool kind(const struct speaker *speaker, struct can_frame *frame)
{
	add_text(frame, "Li", 0);
	frame_add(frame, speaker->nameplate->version_major, 1);
	frame_add(frame, speaker->nameplate->version_minor, 1);
	return capacity(speaker, frame);
}

static bool name(const struct speaker *speaker, struct can_frame *frame)
{
	return add_text(frame, speaker->nameplate->name, frame->can_id == 0x370 ? 0 : CAN_MAX_DLEN);
}

static bool modules(const struct speaker *speaker, struct can_frame *frame)
{
	const struct status_members *members = &speaker->status->members;
	int32_t online = speaker->nameplate->modules, blocking[PATH_COUNT] = { 0 };

	for (const struct status_member *member = members->items; member < members->items + members->count;
	     member++) {
		online -= member->state == STATE_SILENT;
		for (enum path path = 0; path < PATH_COUNT; path++)
			blocking[path] += member->state != STATE_SILENT && !member->in_service[path];
	}
	add_word(frame, online);
	for (enum path path = 0; path < PATH_COUNT; path++)
		add_word(frame, allows(speaker, path) ? blocking[path] : online);
	add_word(frame, speaker->nameplate->modules - online);
	return true;
}

static bool extremes(const struct speaker *speaker, struct can_frame *frame)
{
	const struct status *status = speaker->status;

	add_word(frame, status->cell_min_mv);
	add_word(frame, status->cell_max_mv);
	add_word(frame, divide_nearest((int64_t)status->temp_min_mdegc + ZERO_CELSIUS_MK, 1000));
	add_word(frame, divide_nearest((int64_t)status->temp_max_mdegc + ZERO_CELSIUS_MK, 1000));
	return status_has_readings(status);
}

static bool add_label(struct can_frame *frame, const char *word, unsigned number)
{
	char label[CAN_MAX_DLEN + 1] = "";

	text_append(label, sizeof(label), "%s %u", word, number);
	return add_text(frame, label, 0);
}

static bool which_cell(const struct speaker *speaker, struct can_frame *frame)
{
	const struct status *status = speaker->status;
	int32_t mv = frame->can_id == 0x374 ? status->cell_min_mv : status->cell_max_mv;

	for (unsigned i = 0; i < status->members.count; i++)
		if (mv == (frame->can_id == 0x374 ? status->members.items[i].cell_min_mv
		                                  : status->members.items[i].cell_max_mv))
			return status_has_readings(status) && add_label(frame, "pack", i + 1);
	return status_has_readings(status) &&
	       add_label(frame, "cell", status_list_find(&status->cells_mv, mv));
}

static bool which_sensor(const struct speaker *speaker, struct can_frame *frame)
{
	const struct status *status = speaker->status;
	int32_t mdegc = frame->can_id == 0x376 ? status->temp_min_mdegc : status->temp_max_mdegc;

	for (int32_t number = 1; number <= (int32_t)status->temps_mdegc.count; number++)
		if (status->temps_mdegc.values[number - 1] == mdegc &&
		    !status_list_has(&status->fet_sensors, number) &&
		    !status_list_has(&status->ambient_sensors, number))
			return status_has_readings(status) && add_label(frame, "temp", (unsigned)number);
	return false;
}

#define UNPADDED (-1)

/* clang-format off */
static const struct dialect {
	int padding; /* the byte that fills each frame up to eight */
	struct {
		canid_t id;
		filler *fill;
	} frames[INVERTER_FRAMES_MAX];
} dialects[] = {
	[DIALECT_PYLONTECH] = { UNPADDED, {
		{ 0x35E, maker }, { 0x351, limits }, { 0x355, charge }, { 0x356, readings },
		{ 0x359, flags }, { 0x35C, permissions },
	} },
	[DIALECT_SOL_ARK] = { 0x00, {
		{ 0x35E, maker }, { 0x351, limits }, { 0x355, charge }, { 0x356, readings },
		{ 0x359, flags }, { 0x35C, permissions }, { 0x379, capacity },
	} },
	[DIALECT_SMA] = { 0xFF, {
		{ 0x35E, maker }, { 0x351, limits }, { 0x355, fine_charge }, { 0x356, readings },
		{ 0x35A, pairs }, { 0x35F, kind },
	} },
	[DIALECT_VICTRON] = { 0x00, {
		{ 0x35E, maker }, { 0x351, limits }, { 0x355, fine_charge }, { 0x356, readings },
		{ 0x35A, pairs }, { 0x35F, kind }, { 0x360, forced_charge }, { 0x370, name }, { 0x371, name },
		{ 0x372, modules }, { 0x373, extremes }, { 0x374, which_cell }, { 0x375, which_cell },
		{ 0x376, which_sensor }, { 0x377, which_sensor }, { 0x379, capacity },
	} },
};
/* clang-format on */

bool inverter_is_complete(const struct status *status)
{
	return status_has_readings(status) && status->soc_permille != STATUS_UNKNOWN;
}

size_t inverter_encode(const struct can_config *config, const struct nameplate *nameplate,
                       const struct status *status, struct can_frame ret[INVERTER_FRAMES_MAX])
{
	const struct dialect *dialect = &dialects[config->dialect];
	struct speaker speaker = { config, nameplate, status };
	size_t count = 0;

	for (size_t i = 0; i < INVERTER_FRAMES_MAX && dialect->frames[i].fill; i++) {
		struct can_frame frame = { .can_id = dialect->frames[i].id };

		if (!dialect->frames[i].fill(&speaker, &frame))
			continue;
		while (dialect->padding != UNPADDED && frame.len < CAN_MAX_DLEN)
			frame_add(&frame, (uint64_t)dialect->padding, 1);
		ret[count++] = frame;
	}
	return count;
}
