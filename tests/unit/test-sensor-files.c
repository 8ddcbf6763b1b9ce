/* The kernel's files, played by real ones; and the LMT01, read by a thread that is not always on time. */
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "afe/lmt01.h"
#include "lib/base/text.h"
#include "tests/unit/support.h"

static char folder[] = "/tmp/bmsd-test.XXXXXX";
static const char *written[32];
static size_t written_count;

/* text: NULL makes a folder. */
static void put(const char *name, const char *text)
{
	FILE *stream = text ? fopen(name, "w") : NULL;

	assert_true(text ? stream && fputs(text, stream) >= 0 && fclose(stream) == 0
	                 : mkdir(name, 0700) == 0);
	written[written_count++] = name;
}

static int enter_folder(void **state)
{
	return !mkdtemp(folder) || chdir(folder) < 0;
}

static int remove_folder(void **state)
{
	while (written_count)
		remove(written[--written_count]);
	return rmdir(folder);
}

static double read_file(const char *pattern)
{
	struct hal hal = hal_kernel();
	double value;
	int result = attribute_read(&(struct attribute){ .hal = &hal, .pattern = pattern }, &value);

	return result < 0 ? result : value;
}

static void a_raw_channel_gets_its_own_scale_or_its_kinds(void **state)
{
	put("temp1_input", "-5250\n");
	assert_true(read_file("temp1_input") == -5250);

	put("in_voltage12_raw", "1000\n");
	assert_true(read_file("in_voltage12_raw") == -ENOEXEC);
	put("in_voltage_scale", "0.500000000\n");
	assert_true(read_file("in_voltage12_raw") == 500);
	put("in_voltage12_scale", "0.25\n");
	put("in_voltage_offset", "-200\n");
	assert_true(read_file("in_voltage12_raw") == 200);
}

static void what_is_no_number_is_never_one(void **state)
{
	static const char *const texts[] = { "", "\n", "25 C\n", "nan\n", "inf\n", "1,5\n" };

	for (size_t i = 0; i < ARRAY_LEN(texts); i++) {
		put("odd", texts[i]);
		assert_true(read_file("odd") == -EBADMSG);
	}
	assert_true(read_file("missing") == -ENOENT);
}

static void a_pattern_must_fit_one_file(void **state)
{
	put("hwmon3", NULL);
	put("hwmon3/temp2_input", "31000\n");
	assert_true(read_file("hwmon*/temp2_input") == 31000);
	put("hwmon4", NULL);
	put("hwmon4/temp2_input", "90000\n");
	assert_true(read_file("hwmon*/temp2_input") == -ENOTUNIQ);
}

static void the_lmt01_meets_the_datasheets_counts(void **state)
{
	assert_near(lround(lmt01_mdegc(181)), -40000, 0);
	assert_near(lround(lmt01_mdegc(808)), 0, 0);
	assert_near(lround(lmt01_mdegc(1284)), 30000, 0);
	assert_near(lround(lmt01_mdegc(3218)), 150000, 0);
}

static struct bench {
	struct lmt01_emu chip;
	double celsius;
	uint64_t now_us, late_us, ceiling;
	unsigned seed;
} bench;

static uint64_t bench_now_us(struct hal *hal)
{
	return bench.now_us;
}

static void bench_pause_us(struct hal *hal, uint64_t us)
{
	bench.now_us += us + (rand_r(&bench.seed) % 4 ? 0 : rand_r(&bench.seed) % (bench.late_us + 1));
}

static int bench_read(struct hal *hal, const char *path, char *text, size_t size)
{
	uint64_t pulses = lmt01_emu_pulses(&bench.chip, bench.celsius, true, bench.now_us);

	return snprintf(text, size, "%u\n", (unsigned)(pulses % bench.ceiling));
}

/* Returns how many of 300 tries gave a reading. None may be wrong. */
static unsigned readings_on_bench(double celsius, int pace, uint64_t late_ms)
{
	struct hal hal = { .ops = &(struct hal_ops){ .now_us = bench_now_us,
		                                     .pause_us = bench_pause_us,
		                                     .file_read = bench_read } };
	struct attribute count = { .hal = &hal, .found = true, .scale = 1 };
	unsigned good = 0;

	bench = (struct bench){
		.chip.habits.pace = pace, .celsius = celsius, .late_us = late_ms * US_PER_MS, .ceiling = 65536
	};
	for (int i = 0; i < 300; i++, bench.now_us += 701 * US_PER_MS) {
		double mdegc;

		if (lmt01_read(&count, &mdegc) < 0)
			continue;
		assert_near(lround(mdegc), lround(celsius * 1000), 40);
		good++;
	}
	return good;
}

static void a_burst_is_never_cut_short_or_counted_twice(void **state)
{
	static const double temperatures[] = { -49, 0, 25, 110, 150 };

	for (size_t i = 0; i < ARRAY_LEN(temperatures); i++) {
		for (int pace = -1; pace <= 1; pace++) {
			assert_int_equal(readings_on_bench(temperatures[i], pace, 0), 300);
			assert_in_range(readings_on_bench(temperatures[i], pace, 150), 100, 300);
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_raw_channel_gets_its_own_scale_or_its_kinds),
		cmocka_unit_test(what_is_no_number_is_never_one),
		cmocka_unit_test(a_pattern_must_fit_one_file),
		cmocka_unit_test(the_lmt01_meets_the_datasheets_counts),
		cmocka_unit_test(a_burst_is_never_cut_short_or_counted_twice),
	};

	return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
