/* An archive on a clock of the test's own. */
#pragma once

#include "daemon/store/archive.h"
#include "lib/base/system.h"
#include "tests/unit/folder.h"

#define MS_PER_DAY (24 * MS_PER_HOUR)
#define TODAY_MS INT64_C(1800000000000)
#define MB 1000000

static struct archive archive;
static struct clocks clocks;
static struct status status;
static struct memory memory;
static struct kept kept;
static struct history_row row;

static inline void boot(const char *id, int64_t calendar_ms, int64_t max_bytes)
{
	archive_close(&archive);
	clocks = (struct clocks){ id, MS_PER_HOUR, calendar_ms };
	row = (struct history_row){ .first_ms = clocks.monotonic_ms, .last_ms = clocks.monotonic_ms };
	archive_init(&archive, folder, max_bytes, clocks.monotonic_ms);
	archive_open(&archive, clocks);
	archive_settle(&archive, &kept, &memory, clocks, false);
}

static inline void begin(int64_t calendar_ms, int64_t max_bytes)
{
	archive_close(&archive);
	new_folder();
	kept = (struct kept){ 0 };
	memory = (struct memory){ .cell_count = 15, .charge.full_mah = 10000 };
	status = (struct status){ .pack_mv = 50000,
		                  .current_ma = -1000,
		                  .cell_min_mv = 3800,
		                  .cell_max_mv = 3900,
		                  .soc_permille = 500 };
	boot("first", calendar_ms, max_bytes);
	assert_non_null(archive.database.sqlite);
}

static inline void pass(int64_t ms)
{
	for (; ms > 0; ms -= HISTORY_ROW_MS) {
		clocks.monotonic_ms += HISTORY_ROW_MS;
		clocks.calendar_ms += HISTORY_ROW_MS;
		memory.lifetime.run_us += HISTORY_ROW_MS * US_PER_MS;
		assert_true(history_gather(&row, &status, clocks.monotonic_ms));
		archive_add_history(&archive, &row);
		row = (struct history_row){ .first_ms = clocks.monotonic_ms, .last_ms = clocks.monotonic_ms };
		archive_settle(&archive, &kept, &memory, clocks, false);
	}
}

static inline void stay_away(int64_t ms)
{
	clocks.monotonic_ms += ms;
	clocks.calendar_ms += ms;
	row = (struct history_row){ .first_ms = clocks.monotonic_ms, .last_ms = clocks.monotonic_ms };
}

static inline void stop(void)
{
	archive_settle(&archive, &kept, &memory, clocks, true);
	archive_close(&archive);
}

static inline void note(const char *message)
{
	struct log_entry entry = { (uint64_t)clocks.monotonic_ms * US_PER_MS, LOG_ERR, EVENT_FAULT,
		                   .subject = "a-fault" };

	snprintf(entry.message, sizeof(entry.message), "%s", message);
	archive_add_event(&archive, &entry);
}

static inline void store(const struct recording *recording)
{
	archive_add_draft(&archive, recording);
	archive_settle(&archive, &kept, &memory, clocks, false);
	archive_add_recording(&archive, recording);
}

static inline unsigned next_random(void)
{
	static uint32_t seed;

	seed = seed * 1664525 + 1013904223;
	return seed >> 16;
}

/* Of letters at random, which take most of their room also when they are packed. */
static inline void record(size_t bytes)
{
	static char filling[1000000];
	static char tripped[] = "[\"cell-dead\"]";

	for (size_t i = 0; i < bytes && !filling[bytes - 1]; i++)
		filling[i] = (char)(']' + next_random() % 32 + (next_random() % 2 ? 0 : '<' - ']'));

	json_auto_t *json = json_pack("{sI s[s] ss%}", "trip_us", (json_int_t)clocks.monotonic_ms * 1000,
	                              "tripped", "cell-dead", "steps", filling, bytes);
	CLEANUP(memory_free) char *text = json_dumps(json, JSON_COMPACT);

	store(&(struct recording){ (uint64_t)clocks.monotonic_ms * 1000, text, tripped });
}

/* Until the next call. */
static inline json_t *ask(enum query_kind kind, int64_t since_ms, int64_t until_ms, int64_t number)
{
	static json_t *answer;
	CLEANUP(memory_free)
	char *text = archive_answer(&archive, (struct query){ kind, since_ms, until_ms, number });

	json_decref(answer);
	return answer = text ? json_loads(text, 0, NULL) : NULL;
}

#define ASK_ALL(kind, number) ask(kind, -TODAY_MS, 2 * TODAY_MS, number)
