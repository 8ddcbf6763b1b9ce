/* Every write and every image, cut short at each of its transfers in turn, with and without a power cut. */
#include <stdlib.h>

#include "tests/unit/gauge-bench.h"

static struct config config;
static struct bq34z100_emu_witness donor;
static const char *habits;

static void fresh(void)
{
	bench_new(config, false);
	rig_set(bench.rig, "gauge.habits", habits);
}

static void sealed(void)
{
	fresh();
	rig_set(bench.rig, "gauge.fit", "commissioned");
	bench_wait_s(2);
}

static void fresh_with_new_keys(void)
{
	fresh();
	bench_file(
		"in",
		"Security,Codes,Sealed to Unsealed,5ec2e701,hex\nConfiguration,Data,Device Name,straddles,-\n");
	EXPECT(0, "", "seal", "--yes");
}

static void fresh_with_an_image(void)
{
	char *text = image_text(donor.flash, GUARDED);

	fresh();
	bench_file("in", text);
	free(text);
}

/* What a user would do: resume, and if nothing had begun, give the command again. */
static void cut_everywhere(void (*prepare)(void), const char *const *words)
{
	const char *command[8];
	unsigned resumed = 0;

	for (int awkward = 0; awkward < 2; awkward++) {
		struct bq34z100_emu_witness whole;

		habits = awkward ? "awkward" : "usual";
		for (unsigned cut = 0, transfers = 1; cut <= transfers; cut++) {
			prepare();
			for (size_t i = 0; i == 0 || command[i - 1]; i++)
				command[i] = words[i] && strcmp(words[i], "FILE") == 0
				                     ? bench_file("in", NULL)
				                     : words[i];
			bench.cut_at = cut;
			int code = bench_run(command);
			bench.cut_at = 0;
			if (cut == 0) {
				assert_int_equal(code, 0);
				transfers = bench.transfers;
				whole = bench_gauge();
				continue;
			}

			assert_int_not_equal(code, 0);
			if (cut % 3 == 0)
				rig_set(bench.rig, "gauge.event", "power-cycle");
			bench_wait_s(2);
			assert_false(bench_gauge().locked || bench_gauge().bricked);

			bool unfinished = strstr(bench.output, "'bmsctl gauge resume' goes on");
			bool untouched = !unfinished && !strstr(bench.output, "as they were are in");
			resumed += unfinished;
			if ((unfinished ? GAUGE("resume", "--yes") : untouched ? bench_run(command) : 0) != 0)
				fail_msg("cut at %u of %u:\n%s", cut, transfers, bench.output);
			assert_memory_equal(bench_gauge().flash, whole.flash, sizeof(whole.flash));
			assert_false(bench_gauge().rom_mode || bench_gauge().calibrating);
			assert_true(bench_gauge().sealed == whole.sealed || untouched);
		}
	}
	assert_in_range(resumed, 20, 10000);
}

#define WORDS(...) ((const char *const[]){ "gauge", __VA_ARGS__, NULL })

static void a_setup_is_resumed(void **state)
{
	cut_everywhere(fresh, WORDS("setup"));
}

static void a_change_of_a_sealed_gauge_is_resumed(void **state)
{
	cut_everywhere(sealed, WORDS("set", "voltage-divider", "63000"));
}

static void a_change_of_keys_is_resumed(void **state)
{
	cut_everywhere(fresh_with_new_keys, WORDS("import", "FILE", "--with-keys", "--yes"));
}

static void an_image_is_resumed(void **state)
{
	cut_everywhere(fresh_with_an_image, WORDS("flash", "FILE", "--yes"));
	assert_memory_equal(bench_gauge().flash, donor.flash, sizeof(donor.flash));
}

static unsigned rom_transfers;

static void cut_in_rom_mode(void)
{
	if (bench_gauge().rom_mode && rom_transfers && !bench.cut_at)
		bench.cut_at = bench.transfers + rom_transfers;
}

/* After so many transfers in ROM mode; or with 0, to its end. */
static void flash_until(enum image_kind kind, unsigned transfers)
{
	char *text = image_text(donor.flash, kind);

	rom_transfers = transfers;
	bench.meanwhile = transfers ? cut_in_rom_mode : bench.meanwhile;
	GAUGE("flash", bench_file("cut.fs", text), "--yes");
	rom_transfers = bench.cut_at = 0;
	free(text);
}

static void a_gauge_in_rom_mode_is_recovered_only_by_what_fits(void **state)
{
	habits = "usual";
	fresh_with_an_image();
	flash_until(WITH_FIRMWARE, 500);
	assert_true(bench_gauge().rom_mode);
	EXPECT(1, "ROM mode", "info");
	EXPECT(1, "writes firmware, which this one lacks", "flash", bench_file("in", NULL), "--yes");
	EXPECT(0, "forgotten", "abandon", "--yes");
	EXPECT(1, "Smart Battery", "flash", bench_file("cut.fs", NULL));
	EXPECT(0, "The image is written", "flash", bench_file("cut.fs", NULL), "--yes");
	assert_memory_equal(bench_gauge().flash, donor.flash, sizeof(donor.flash));
}

static void a_resume_asks_before_it_erases_a_gauge_that_runs(void **state)
{
	fresh();
	flash_until(DATA_ONLY, 50);
	assert_true(bench_gauge().rom_mode);
	rig_set(bench.rig, "gauge.fit", "commissioned");
	EXPECT(1, "This erases", "resume");
	EXPECT(0, "as they were are in", "resume", "--yes");
}

static void an_adapter_that_cannot_carry_a_row_erases_nothing(void **state)
{
	fresh_with_an_image();
	struct bq34z100_emu_witness before = bench_gauge();

	bench.longest = 33;
	EXPECT(1, "only SMBus", "flash", bench_file("in", NULL), "--yes");
	EXPECT(0, "full access", "info");
	EXPECT(0, "Nothing is unfinished", "resume");
	assert_memory_equal(bench_gauge().flash, before.flash, sizeof(before.flash));
}

static void restart_the_firmware(void)
{
	if (bench_gauge().rom_mode)
		rig_set(bench.rig, "gauge.fit", "commissioned");
}

static void a_gauge_that_is_not_in_rom_mode_is_not_blamed_on_the_adapter(void **state)
{
	fresh_with_an_image();
	bench.meanwhile = restart_the_firmware;
	EXPECT(1, "has not entered ROM mode", "flash", bench_file("in", NULL), "--yes");
}

static void spoil_the_rows(void)
{
	rig_set(bench.rig, "gauge.link", bench_gauge().rom_mode ? "corrupt:10" : "ok");
}

static void noise_never_ends_in_a_wrong_image(void **state)
{
	unsigned stopped = 0;

	for (unsigned seed = 0; seed < 40; seed++) {
		fresh_with_an_image();
		bench.rig->world.random = seed;
		bench.meanwhile = spoil_the_rows;
		int code = GAUGE("flash", bench_file("in", NULL), "--yes");

		bench.meanwhile = NULL;
		rig_set(bench.rig, "gauge.link", "ok");
		stopped += code != 0;
		assert_false(bench_gauge().bricked);
		if (code != 0)
			EXPECT(0, "The image is written", "resume", "--yes");
		assert_memory_equal(bench_gauge().flash, donor.flash, sizeof(donor.flash));
	}
	assert_in_range(stopped, 1, 40);
}

static uint64_t overcharged_us;

static void overcharge_in_rom_mode(void)
{
	const struct world *world = &bench.rig->world;

	if (bench_gauge().rom_mode && !overcharged_us) {
		rig_set(bench.rig, "cell.3.mv", "4230");
		overcharged_us = world->now_us;
	}
	if (overcharged_us && !(world->pack.terminals.closed & PATHS_CHARGE) && bench.meanwhile) {
		assert_true(bench_gauge().rom_mode);
		assert_in_range(world->now_us - overcharged_us, 2000000, 2300000);
		bench.meanwhile = NULL;
	}
}

static void an_overvoltage_during_a_flash_trips_on_time(void **state)
{
	bench_new(config, true);
	rig_set(bench.rig, "current_ma", "3000");
	bench.meanwhile = overcharge_in_rom_mode;
	flash_until(WITH_FIRMWARE, 0);
	assert_contains(bench.output, "The image is written");
	assert_null(bench.meanwhile);
	assert_int_equal(rig_status(bench.rig)->lost_samples, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_setup_is_resumed),
		cmocka_unit_test(a_change_of_a_sealed_gauge_is_resumed),
		cmocka_unit_test(a_change_of_keys_is_resumed),
		cmocka_unit_test(an_image_is_resumed),
		cmocka_unit_test(a_gauge_in_rom_mode_is_recovered_only_by_what_fits),
		cmocka_unit_test(a_resume_asks_before_it_erases_a_gauge_that_runs),
		cmocka_unit_test(an_adapter_that_cannot_carry_a_row_erases_nothing),
		cmocka_unit_test(a_gauge_that_is_not_in_rom_mode_is_not_blamed_on_the_adapter),
		cmocka_unit_test(noise_never_ends_in_a_wrong_image),
		cmocka_unit_test(an_overvoltage_during_a_flash_trips_on_time),
	};

	config = PROFILE("tida-010030", NULL);
	habits = "usual";
	sealed();
	donor = bench_gauge();
	return cmocka_run_group_tests(tests, NULL, NULL);
}
