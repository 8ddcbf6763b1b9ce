#include "lib/record/recording.h"

#include "lib/base/system.h"
#include "lib/base/text-stream.h"

static json_t *config_to_json(const struct config *config)
{
	CLEANUP(memory_free) char *text = config_to_text(config);

	return text ? json_string(text) : NULL;
}

static json_t *step_to_json(const struct footage *footage, size_t place, struct entry entry)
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
	struct core_settings settings = config_core_settings(footage->config);
	struct layout layout = layout_for(kinds[entry.kind].fields, &settings);
	CLEANUP(memory_free) int64_t *words = tape_copy(footage->tape, place);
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
	if (entry_is_state(entry)) {
		tape_unpack_limits(rest, footage->config);
		json_object_set_new(step, "config", config_to_json(footage->config));
	}
	return step;
}

static json_t *head_to_json(const struct footage *footage)
{
	static const struct field tripped_field[] = {
		{ "tripped", FIELD_ALONE(struct footage, tripped), IS_FAULTS }, { 0 }
	};
	struct core_settings settings = config_core_settings(footage->config);
	json_t *head =
		json_pack("{si sI}", "format", RECORDING_FORMAT, "trip_us", (json_int_t)footage->trip_us);
	json_t *front_end = json_object();

	fields_to_json(layout_for(tripped_field, &settings), footage, head);
	fields_to_json(layout_for(front_end_fields, &settings), footage->front_end, front_end);
	json_object_set_new(head, "front_end", front_end);
	return head;
}

/* Step by step. As one tree, a recording takes ten times the memory, in blocks that the heap then keeps. */
static bool write_json(const struct footage *footage, const json_t *head, FILE *file)
{
	size_t first = atomic_load(&footage->tape->tail);
	bool whole = fputs("{", file) >= 0 && json_dumpf(head, file, JSON_COMPACT | JSON_EMBED) == 0 &&
	             fputs(",\"steps\":[", file) >= 0;

	for (size_t place = first; whole && place != footage->end;) {
		struct entry entry = tape_entry(footage->tape, place);

		if (entry.kind != ENTRY_STATE || place == first) {
			json_auto_t *step = step_to_json(footage, place, entry);

			whole = fputs(place == first ? "" : ",", file) >= 0 &&
			        json_dumpf(step, file, JSON_COMPACT) == 0;
		}
		place = entry.next;
	}
	return whole && fputs("]}", file) >= 0;
}

struct recording recording_of(const struct footage *footage)
{
	json_auto_t *head = head_to_json(footage);
	struct recording recording = { footage->trip_us,
		                       .tripped =
		                               json_dumps(json_object_get(head, "tripped"), JSON_COMPACT) };
	struct text_stream stream;

	if (!text_stream_open(&stream))
		return recording;

	bool whole = write_json(footage, head, stream.file);
	recording.text = text_stream_close(&stream);
	if (!whole)
		recording_free(&recording);
	return recording;
}

void recording_free(struct recording *recording)
{
	free(recording->text);
	free(recording->tripped);
	recording->text = recording->tripped = NULL;
}
