#include "lib/record/recorder.h"

#include "lib/base/system.h"

#define BEFORE_US (60 * US_PER_S)
#define AFTER_US (10 * US_PER_S)

/* A further trip makes a recording longer, up to this. The next trip then begins another. */
#define LONGEST_AFTER_US (40 * US_PER_S)

static bool is_state(struct entry entry)
{
	return entry.kind == ENTRY_STATE || entry.kind == ENTRY_STATE_AFTER_GAP;
}

static bool is_crowded(const struct recorder *recorder, size_t tail)
{
	return recorder->cursor - tail > recorder->tape->capacity / 4 * 3;
}

/* Moves the tail to the last state that is old enough to begin a recording. */
static void let_go(struct recorder *recorder)
{
	size_t tail = atomic_load(&recorder->tape->tail);

	for (size_t place = tail; place != recorder->cursor;) {
		struct entry entry = tape_entry(recorder->tape, place);

		if (entry.us + BEFORE_US > recorder->seen_us && !is_crowded(recorder, tail))
			break;
		if (is_state(entry))
			tail = place;
		place = entry.next;
	}
	atomic_store(&recorder->tape->tail, tail);
}

static json_t *config_to_json(const struct config *config)
{
	CLEANUP(memory_free) char *text = config_to_text(config);

	return text ? json_string(text) : NULL;
}

static json_t *step_to_json(struct recorder *recorder, size_t place, struct entry entry)
{
	static const struct {
		const char *type;
		const struct field *fields;
	} kinds[] = {
		[ENTRY_STATE] = { "state", state_fields },
		[ENTRY_STATE_AFTER_GAP] = { "state", state_fields },
		[ENTRY_SAMPLE] = { "sample", sample_fields },
		[ENTRY_REQUEST] = { "request", request_fields },
	};
	struct core_settings settings = config_core_settings(&recorder->config);
	struct layout layout = layout_for(kinds[entry.kind].fields, &settings);
	CLEANUP(memory_free) int64_t *words = tape_copy(recorder->tape, place);
	union {
		struct core core;
		struct sample_step sample;
		struct request_step request;
	} object;

	if (!words)
		return NULL;

	json_t *step = json_pack("{ss}", "type", kinds[entry.kind].type);
	const int64_t *rest = fields_unpack(layout, words, &object);
	fields_to_json(layout, &object, step);
	if (is_state(entry)) {
		tape_unpack_limits(rest, &recorder->config);
		json_object_set_new(step, "config", config_to_json(&recorder->config));
	}
	return step;
}

static json_t *so_far(struct recorder *recorder)
{
	static const struct field tripped_field[] = {
		{ "tripped", FIELD_ALONE(struct recorder, tripped), IS_FAULTS }, { 0 }
	};
	struct core_settings settings = config_core_settings(&recorder->config);
	json_t *steps = json_array(), *front_end = json_object();
	json_t *recording =
		json_pack("{si sI}", "format", RECORDING_FORMAT, "trip_us", (json_int_t)recorder->trip_us);
	size_t first = atomic_load(&recorder->tape->tail);

	for (size_t place = first; place != recorder->cursor;) {
		struct entry entry = tape_entry(recorder->tape, place);

		if (entry.kind != ENTRY_STATE || place == first)
			json_array_append_new(steps, step_to_json(recorder, place, entry));
		place = entry.next;
	}
	fields_to_json(layout_for(tripped_field, &settings), recorder, recording);
	fields_to_json(layout_for(front_end_fields, &settings), &recorder->front_end, front_end);
	json_object_set_new(recording, "front_end", front_end);
	json_object_set_new(recording, "steps", steps);
	return recording;
}

static json_t *finish(struct recorder *recorder)
{
	json_t *recording = so_far(recorder);

	recorder->tripped = 0;
	recorder->drafted = false;
	return recording;
}

json_t *recorder_draft(struct recorder *recorder)
{
	if (!recorder->tripped || recorder->drafted)
		return NULL;
	recorder->drafted = true;
	return so_far(recorder);
}

static uint64_t trips_in(const struct recorder *recorder, struct entry entry)
{
	return entry.kind == ENTRY_SAMPLE ? entry.faults & ~recorder->faults : 0;
}

static void pass(struct recorder *recorder, struct entry entry)
{
	uint64_t trips = trips_in(recorder, entry);

	if (trips && !recorder->tripped) {
		recorder->seen_us = recorder->trip_us = entry.us;
		let_go(recorder);
	}
	if (trips)
		recorder->end_us = entry.us + AFTER_US;
	if (entry.kind != ENTRY_REQUEST)
		recorder->faults = entry.faults;
	recorder->tripped |= trips;
	recorder->seen_us = entry.us;
	recorder->cursor = entry.next;
}

json_t *recorder_poll(struct recorder *recorder, bool ending)
{
	for (size_t head = atomic_load(&recorder->tape->head); recorder->cursor != head;) {
		struct entry entry = tape_entry(recorder->tape, recorder->cursor);

		if (recorder->tripped && trips_in(recorder, entry) &&
		    entry.us + AFTER_US > recorder->trip_us + LONGEST_AFTER_US)
			return finish(recorder);
		pass(recorder, entry);
		if (recorder->tripped && (entry.us >= recorder->end_us ||
		                          is_crowded(recorder, atomic_load(&recorder->tape->tail))))
			return finish(recorder);
	}
	if (recorder->tripped)
		return ending ? finish(recorder) : NULL;
	let_go(recorder);
	return NULL;
}
