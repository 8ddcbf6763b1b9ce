#include "lib/record/replay.h"

#include "lib/base/text.h"

/* No recording is near as long, and the core's sums stay in range. */
#define SPAN_MAX_US (10 * US_PER_MIN)

struct player {
	struct replay *replay;
	const json_t *front_end;
	bool begun;
	bool diverged; /* the switches are no longer as they really were */
	struct config config;
	struct core core;
	struct sample_step step;
};

static bool PRINTF_LIKE(2, 3) fail(struct player *player, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	text_append_va(player->replay->why, sizeof(player->replay->why), format, arguments);
	va_end(arguments);
	return false;
}

static bool read_fields(struct player *player, const struct field *fields, const json_t *json, void *object)
{
	const char *wrong = fields_from_json(layout_for(fields, &player->core.settings), json, object);

	return !wrong || fail(player, "a step's '%s' is not as bmsd writes it", wrong);
}

static bool choose_settings(struct player *player, const char *text, struct core_settings *ret)
{
	struct complaints complaints = { 0 };

	if (config_parse(text ? text : "", "its configuration", &player->config, &complaints))
		config_check(&player->config, &complaints);
	if (complaints.count)
		return fail(player, "%.*s", (int)strcspn(complaints.text, "\n"), complaints.text);

	struct core_settings recorded = config_core_settings(&player->config);
	*ret = player->replay->other ? config_core_settings(player->replay->other) : recorded;
	return (ret->cell_count == recorded.cell_count && ret->temp_count == recorded.temp_count) ||
	       fail(player, "it has %d cells and %d temperatures, but the configuration has %d and %d",
	            recorded.cell_count, recorded.temp_count, ret->cell_count, ret->temp_count);
}

static bool take_state(struct player *player, const json_t *step)
{
	struct front_end front_end = { 0 };
	struct core_settings settings = { 0 };

	/* A later state comes of a reload, or of lost steps, and would undo what the other configuration has
	 * done. */
	if (player->begun && player->replay->other)
		return true;
	if (!choose_settings(player, json_string_value(json_object_get(step, "config")), &settings))
		return false;
	player->core.settings = settings;
	if (!read_fields(player, front_end_fields, player->front_end, &front_end))
		return false;
	core_init(&player->core, &settings, &front_end, 0);
	player->begun = true;
	return read_fields(player, state_fields, step, &player->core);
}

static bool follows_on(struct player *player, uint64_t us)
{
	return (us >= player->core.stepped_us &&
	        (us - player->core.stepped_us < SPAN_MAX_US || player->core.ship.stage == SHIP_ASLEEP)) ||
	       fail(player, "its times are out of order");
}

static bool take_sample(struct player *player, const json_t *json)
{
	struct sample_step *step = &player->step;

	*step = (struct sample_step){ 0 };
	if (!read_fields(player, sample_fields, json, step) || !follows_on(player, step->us))
		return false;
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (step->reported >> fault & 1)
			step->sample.reports[fault].what = "as recorded";

	/* The current is that of the real switches, and must not pass for a weld in these. */
	if (player->diverged) {
		step->sample.closed = switching_closed(player->core.switching);
		step->sample.closed_unconfirmed = true;
		step->sample.coils = switching_coils(player->core.switching);
		step->sample.seen_closed = step->sample.seen_open = 0;
	}
	core_step(&player->core, &step->sample, step->us);

	struct decisions replayed = decisions_of(&player->core);
	player->diverged = replayed.closed != step->decided.closed || replayed.poles != step->decided.poles;
	player->replay->on_step(player->replay->context, step->us, &step->decided, &replayed);
	return true;
}

static bool take_request(struct player *player, const json_t *json)
{
	struct request_step step = { 0 };

	if (!read_fields(player, request_fields, json, &step) || !follows_on(player, step.us))
		return false;
	core_request(&player->core, step.request, step.us);
	return true;
}

static bool take_step(struct player *player, const json_t *step)
{
	static const char *const types[] = { "state", "sample", "request", NULL };
	static bool (*const takers[])(struct player *, const json_t *) = { take_state, take_sample,
		                                                           take_request };
	const char *name = json_string_value(json_object_get(step, "type"));
	int type = name ? text_find(types, name) : -1;

	if (type < 0 || (!player->begun && takers[type] != take_state))
		return fail(player, "it has a step that is not as bmsd writes it");
	return takers[type](player, step);
}

bool replay_run(struct replay *replay, const json_t *recording)
{
	struct player *player =
		&(struct player){ replay, json_object_get(recording, "front_end"), .begun = false };
	const json_t *steps = json_object_get(recording, "steps");
	json_int_t format = json_integer_value(json_object_get(recording, "format"));

	replay->why[0] = '\0';
	if (format > RECORDING_FORMAT)
		return fail(player, "a later version of bmsd made it");
	if (format < 1 || json_array_size(steps) == 0)
		return fail(player, "it is not a recording, as 'bmsctl recording N --json' gives one");
	for (size_t i = 0; i < json_array_size(steps); i++)
		if (!take_step(player, json_array_get(steps, i)))
			return false;
	return true;
}
