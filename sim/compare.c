#include "sim/compare.h"

#include "lib/base/text-file.h"
#include "lib/base/text.h"
#include "lib/record/replay.h"

#define FILE_MAX_MIB 16
#define ROW "%10s  %-34s  %s\n"

enum aspect {
	ASPECT_FAULTS,
	ASPECT_SWITCHES,
	ASPECT_BALANCING,
	ASPECT_LIMITS,
	ASPECT_COUNT,
};

struct comparison {
	int64_t trip_us;
	unsigned steps, differences[ASPECT_COUNT];
	struct decisions recorded, replayed; /* at the step before */
};

static void print_change(const char *time, const char *subject, const char *const words[2],
                         const bool before[2], const bool now[2])
{
	char texts[2][64] = { "", "" };

	for (int side = 0; side < 2; side++)
		if (now[side] != before[side])
			text_append(texts[side], sizeof(texts[side]), "%s %s", subject, words[now[side]]);
	if (texts[0][0] || texts[1][0])
		printf(ROW, time, texts[0][0] ? texts[0] : "-", texts[1][0] ? texts[1] : "-");
}

#define SIDES(test)                                                                                          \
	(const bool[]){ comparison->recorded.test, comparison->replayed.test }, (const bool[])               \
	{                                                                                                    \
		recorded->test, replayed->test                                                               \
	}

static void on_step(void *context, uint64_t us, const struct decisions *recorded,
                    const struct decisions *replayed)
{
	static const char *const trips[] = { "ends", "trips" }, *const closes[] = { "opens", "closes" };
	struct comparison *comparison = context;
	struct number_text time = fixed_rounded((int64_t)us - comparison->trip_us, 6, 3);

	if (comparison->steps++ == 0) {
		printf(ROW, "Time, s", "Recorded", "Replayed");
		comparison->recorded.closed = comparison->replayed.closed = recorded->closed;
	}
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		print_change(time.text, fault_defs[fault].name, trips, SIDES(faults >> fault & 1));
	for (enum path path = 0; path < PATH_COUNT; path++)
		print_change(time.text, path_names[path], closes, SIDES(closed >> path & 1));
	print_change(time.text, "pre-charge", closes, SIDES(precharge != PRECHARGE_OFF));

	comparison->differences[ASPECT_FAULTS] += recorded->faults != replayed->faults;
	comparison->differences[ASPECT_SWITCHES] +=
		recorded->closed != replayed->closed || recorded->precharge != replayed->precharge;
	comparison->differences[ASPECT_BALANCING] +=
		memcmp(&recorded->bleed, &replayed->bleed, sizeof(recorded->bleed)) != 0;
	comparison->differences[ASPECT_LIMITS] +=
		memcmp(recorded->limit_ma, replayed->limit_ma, sizeof(recorded->limit_ma)) != 0 ||
		recorded->charge_limit_mv != replayed->charge_limit_mv;
	comparison->recorded = *recorded;
	comparison->replayed = *replayed;
}

static enum outcome sum_up(const struct comparison *comparison)
{
	static const char *const names[ASPECT_COUNT] = { "faults", "switches", "cells to bleed", "limits" };
	enum outcome outcome = OUTCOME_HELD;

	for (enum aspect aspect = 0; aspect < ASPECT_COUNT; aspect++) {
		if (comparison->differences[aspect]) {
			printf("The %s differ in %u of %u samples.\n", names[aspect],
			       comparison->differences[aspect], comparison->steps);
			outcome = OUTCOME_BROKE;
		}
	}
	if (comparison->differences[ASPECT_SWITCHES])
		puts("The readings stay those of the pack as it was really switched.");
	if (outcome == OUTCOME_HELD)
		printf("All %u samples lead to the same decisions.\n", comparison->steps);
	return outcome;
}

enum outcome compare_with_json(const char *name, const json_t *recording, const struct config *other)
{
	struct comparison comparison = { .trip_us =
		                                 json_integer_value(json_object_get(recording, "trip_us")) &
		                                 ((INT64_C(1) << 53) - 1) };
	struct replay replay = { other, on_step, &comparison, "" };

	if (replay_run(&replay, recording))
		return sum_up(&comparison);
	fprintf(stderr, "%s: %s%s\n", name, replay.why, text_ends_with(replay.why, ".") ? "" : ".");
	return OUTCOME_MALFORMED;
}

enum outcome compare_with_recording(const char *path, const struct config *other)
{
	CLEANUP(text_file_free) struct text_file file = { 0 };
	json_error_t error;

	int result = text_file_read_up_to(path, (size_t)FILE_MAX_MIB << 20, &file);
	if (result < 0) {
		if (result == -EFBIG)
			fprintf(stderr, "%s: the file is larger than %d MiB.\n", path, FILE_MAX_MIB);
		else
			fprintf(stderr, "%s: %s.\n", path, text_file_error(result));
		return OUTCOME_MALFORMED;
	}

	json_auto_t *recording = json_loads(file.text, 0, &error);
	if (!recording) {
		fprintf(stderr, "%s:%d: %s. Save a recording with 'bmsctl recording N --json'.\n", path,
		        error.line, error.text);
		return OUTCOME_MALFORMED;
	}
	return compare_with_json(path, recording, other);
}
