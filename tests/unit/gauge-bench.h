/* bmsctl gauge, whole, on a simulated pack in virtual time; and FlashStream images as bqStudio lays them out.
 */
#pragma once

#include <stdlib.h>

#include "tests/unit/support.h"

struct bench {
	struct rig *rig;
	bool with_bmsd;          /* its cycles run between the transfers */
	unsigned transfers;      /* of the last command */
	unsigned cut_at;         /* from this one on, the way to the gauge has gone; 0 is never */
	size_t longest;          /* write that the adapter can make; 0 is any */
	void (*meanwhile)(void); /* called at each wait */
	char output[65536];
};

extern struct bench bench;

/* A new pack with a fresh gauge, and a new state folder. */
void bench_new(struct config config, bool with_bmsd);
void bench_wait_s(unsigned seconds);

/* Returns the exit code. */
#define GAUGE(...) bench_run((const char *const[]){ "gauge", __VA_ARGS__, NULL })
int bench_run(const char *const *words);

#define EXPECT(code, words, ...)                                                                             \
	do {                                                                                                 \
		if (GAUGE(__VA_ARGS__) != (code))                                                            \
			fail_msg("not exit code %d:\n%s", code, bench.output);                               \
		assert_contains(bench.output, words);                                                        \
	} while (0)

const char *bench_file(const char *name, const char *text); /* returns its path; text may be NULL */
const char *bench_value(const char *name);                  /* as stored in the emulator, in display units */
struct bq34z100_emu_witness bench_gauge(void);

enum image_kind {
	DATA_ONLY,
	GUARDED, /* the first two rows of the firmware are erased first, and written last */
	WITH_FIRMWARE,
};

/* The caller frees it. */
char *image_text(const uint8_t flash[1024], enum image_kind kind);

#define TIDA(...) PROFILE("tida-010030", __VA_ARGS__)

static inline void set(const char *key, const char *value)
{
	rig_set(bench.rig, key, value);
}

static inline long number_of(const char *name)
{
	return strtol(bench_value(name), NULL, 10);
}

static inline void set_up(struct config config, const char *habits)
{
	bench_new(config, true);
	set("gauge.habits", habits);
	EXPECT(0, "written, and read back", "setup");
}
