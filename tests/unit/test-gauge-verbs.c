/* Setting up, calibrating and teaching the emulated gauge, on each side of what its documents leave open. */
#include <glob.h>
#include <stdlib.h>

#include "ctl/gauge/job.h"
#include "tests/unit/gauge-bench.h"

static const char *true_mv(void)
{
	static struct number_text text;

	text = fixed_exact((int64_t)bench.rig->world.pack.pack_mv, 0);
	return text.text;
}

static void setup_yields_the_design_guides_values(void **state)
{
	static const char *const guide[][2] = {
		{ "OT Chg", "55.0" },
		{ "OT Chg Recovery", "50.0" },
		{ "OT Dsg", "60.0" },
		{ "OT Dsg Recovery", "55.0" },
		{ "Taper Current", "300" },
		{ "CC Threshold", "5760" },
		{ "Design Capacity", "6400" },
		{ "Design Energy", "23488" },
		{ "SOH Load I", "-1920" },
		{ "Cell Charge Voltage T1-T2", "4200" },
		{ "Cell Charge Voltage T2-T3", "4200" },
		{ "Cell Charge Voltage T3-T4", "4200" },
		{ "JEITA T1", "0" },
		{ "JEITA T2", "10" },
		{ "JEITA T3", "45" },
		{ "JEITA T4", "55" },
		{ "Design Energy Scale", "13" },
		{ "SOC1 Set Threshold", "512" },
		{ "SOC1 Clear Threshold", "640" },
		{ "SOCF Set Threshold", "192" },
		{ "SOCF Clear Threshold", "320" },
		{ "Cell BL Set Volt Threshold", "2850" },
		{ "Cell BL Set Volt Time", "2" },
		{ "Cell BL Clear Volt Threshold", "2950" },
		{ "Cell BH Set Volt Threshold", "4250" },
		{ "Cell BH Volt Time", "2" },
		{ "Cell BH Clear Volt Threshold", "4200" },
		{ "Pack Configuration", "09d9" },
		{ "Pack Configuration B", "af" },
		{ "Pack Configuration C", "33" },
		{ "Number of series cell", "13" },
		{ "Flash Update OK Cell Volt", "2895" },
		{ "Sleep Current", "20" },
		{ "Res Current", "100" },
		{ "Cell Terminate Voltage", "3000" },
		{ "Dsg Current Threshold", "75" },
		{ "Chg Current Threshold", "100" },
		{ "Quit Current", "50" },
		{ "Qmax Cell 0", "6400" },
		{ "Cell V at Chg Term", "4200" },
		{ "CC Gain", "1.051" },
		{ "CC Delta", "1.049" },
		{ "Voltage Divider", "62862" },
		{ "Deadband", "15" },
	};

	bench_new(TIDA(NULL), true);
	EXPECT(0, "Design Capacity                        1000 -> 6400 mAh", "setup", "--dry-run");
	assert_int_equal(bench_gauge().commits, 0);

	for (int awkward = 0; awkward < 2; awkward++) {
		set_up(TIDA(NULL), awkward ? "awkward" : "usual");
		for (size_t i = 0; i < ARRAY_LEN(guide); i++)
			assert_string_equal(bench_value(guide[i][0]), guide[i][1]);
		assert_false(bench_gauge().locked);
		EXPECT(0, "has those values already", "setup");
	}
}

#define LFP(...) PROFILE("lfp-15s", "gauge.chip=bq34z100-g1", "gauge.device=/dev/i2c-1", __VA_ARGS__)

static void big_packs_are_scaled(void **state)
{
	bench_new(LFP("gauge.divider=61", NULL), true);
	EXPECT(2, "current_scale = 4", "setup");
	bench_new(LFP("gauge.divider=41", "gauge.current_scale=4", NULL), true);
	EXPECT(2, "1335 mV on the BAT pin", "setup");

	set_up(LFP("gauge.divider=61", "gauge.current_scale=4", NULL), "usual");
	assert_string_equal(bench_value("Design Capacity"), "25000");
	assert_string_equal(bench_value("CC Gain"), "1.000");
	assert_string_equal(bench_value("Pack Configuration"), "29d9");
	assert_int_equal(number_of("Design Energy") * number_of("Design Energy Scale") / 1000, 1200);
	set("current_ma", "-80000");
	EXPECT(0, "-80000 mA", "calibrate", "current", "-80A");

	set_up(LFP("gauge.divider=75", "gauge.current_scale=4", NULL), "usual");
	assert_string_equal(bench_value("Number of series cell"), "1");
	assert_string_equal(bench_value("Voltage Divider"), "5000");
	EXPECT(0, "now reads 49620 mV", "calibrate", "voltage", true_mv());
}

static void a_gauge_that_starts_locked_is_freed_or_left_alone(void **state)
{
	bench_new(TIDA(NULL), true);
	set("gauge.lock", "from-the-start");
	bench_wait_s(2);
	assert_true(bench_gauge().locked);
	EXPECT(1, "the flash is locked", "set", "design-capacity", "6400");
	EXPECT(0, "written", "setup");
	assert_false(bench_gauge().locked || bench_gauge().calibrating);

	bench_new(TIDA(NULL), true);
	set("gauge.lock", "no-way-out");
	EXPECT(1, "the flash is locked", "setup");
	EXPECT(0, "Nothing is unfinished", "resume");
}

static void calibration_takes_the_errors_out(void **state)
{
	for (int awkward = 0; awkward < 2; awkward++) {
		set_up(TIDA(NULL), awkward ? "awkward" : "usual");
		set("gauge.divider_error_percent", "2");
		set("gauge.shunt_error_percent", "-4");
		EXPECT(0, " 0 mA", "calibrate", "offsets");
		assert_contains(bench.output, "Offset");
		assert_string_equal(bench_value("Pack Configuration"), "09d9");
		assert_false(bench_gauge().calibrating);
		EXPECT(0, "and 25.0 °C", "calibrate", "temperature", "25");
		EXPECT(0, "now reads 49790 mV", "calibrate", "voltage", "49.79V");
		assert_near(number_of("Voltage Divider"), 64119, 2);
		assert_string_equal(bench_value("Flash Update OK Cell Volt"), "2838");
		set("current_ma", "-2000");
		EXPECT(0, "-2000 mA and", "calibrate", "current", "-2000");
		assert_string_equal(bench_value("CC Gain"), "1.009");
		assert_string_equal(bench_value("CC Delta"), "1.007");

		EXPECT(0, "", "setup");
		assert_string_equal(bench_value("CC Gain"), "1.009");
		assert_near(number_of("Voltage Divider"), 64119, 2);
	}
}

static void cool_down_once_written(void)
{
	if (number_of("Ext Temp Offset") > 1)
		bench.rig->world.pack.cells[0].celsius = 20;
}

/* As it would be, were the offset's sign the other way. */
static void a_temperature_that_is_still_off_is_a_failure(void **state)
{
	bench_new(TIDA(NULL), true);
	EXPECT(0, "written", "setup");
	bench.meanwhile = cool_down_once_written;
	EXPECT(1, "still over a degree off", "calibrate", "temperature", "27");
}

static void what_is_implausible_or_would_lock_the_flash_is_refused(void **state)
{
	bench_new(TIDA(NULL), true);
	EXPECT(1, "setup' first", "calibrate", "voltage", "49790");
	EXPECT(0, "written", "setup");

	unsigned commits = bench_gauge().commits;
	EXPECT(2, "the cells add up to", "calibrate", "voltage", "4979");
	EXPECT(2, "as in 49790", "calibrate", "voltage", "49,79");
	EXPECT(2, "implausible", "calibrate", "temperature", "77");
	EXPECT(2, "too little", "calibrate", "current", "-2");
	EXPECT(2, "would lock the flash", "set", "voltage-divider", "6286");
	EXPECT(2, "would lock the flash", "set", "number-of-series-cell", "31");
	EXPECT(2, "would lock the flash", "set", "flash-update-ok-cell-volt", "3900");
	EXPECT(2, "takes 1000 to 3700, and not 300", "set", "ot-chg", "50", "cell-terminate-voltage", "300");
	EXPECT(2, "'Data/Cycle Count', 'State/Cycle Count'", "set", "cycle-count", "1");
	EXPECT(1, "LED mode 2", "set", "led-comm-configuration", "02");
	set("current_ma", "-2000");
	EXPECT(2, "signs differ", "calibrate", "current", "2000");
	EXPECT(2, "implausibly far", "calibrate", "current", "-200");
	EXPECT(1, "Take the load", "calibrate", "offsets");
	bench.with_bmsd = false;
	bench.rig->world.observer = NULL;
	EXPECT(2, "implausibly far", "calibrate", "voltage", "4979");
	assert_int_equal(bench_gauge().commits, commits);

	for (int i = 0; i < 2; i++) {
		set("gauge.part", i ? "r2" : "plain");
		EXPECT(1, i ? "firmware 2.02" : "firmware 0.06", "set", "ot-chg", "50");
	}
}

static void a_backup_undoes_a_change_to_the_bit(void **state)
{
	glob_t found;

	bench_new(TIDA(NULL), true);
	struct bq34z100_emu_witness before = bench_gauge();
	EXPECT(0, "written", "setup");
	assert_int_equal(glob(bench_file("bmsd/gauge/2*.gg.csv", NULL), 0, NULL, &found), 0);
	EXPECT(0, "written", "set", "device-name", "a long name", "manufacture-date", "2026-12-21");
	assert_string_equal(bench_value("Device Name"), "a long name");
	EXPECT(0, "written", "import", found.gl_pathv[0]);
	assert_memory_equal(bench_gauge().flash, before.flash, sizeof(before.flash));
	globfree(&found);
}

static void keys_stay_secret_and_the_seal_stays_on(void **state)
{
	const char *keys = "# ours\n5ec2e701 0xA1B2C3D4\n";

	set_up(TIDA(NULL), "awkward");
	EXPECT(2, "command line", "set", "sealed-to-unsealed", "5ec2e701");
	EXPECT(2, "for a command", "import", "--with-keys",
	       bench_file("k.csv", "Security,Codes,Sealed to Unsealed,7c401234,hex\n"));
	bench_file(
		"k.csv",
		"Security,Codes,Sealed to Unsealed,5ec2e701,hex\nSecurity,Codes,Unsealed to Full,a1b2c3d4,hex\n");
	EXPECT(0, "keys are left out", "import", bench_file("k.csv", NULL));
	EXPECT(1, "--yes", "import", "--with-keys", bench_file("k.csv", NULL));
	EXPECT(0, "Sealed to Unsealed              differs", "import", "--with-keys", "--yes",
	       bench_file("k.csv", NULL));
	assert_null(strstr(bench.output, "5ec2e701"));
	assert_contains(bench.output, "The new keys are in");
	EXPECT(0, "(hidden)", "get", "codes");
	EXPECT(0, "OT Chg", "export");
	assert_null(strstr(bench.output, "Codes"));

	EXPECT(1, "not the one at hand", "seal", "--yes");
	EXPECT(1, "--yes", "seal", "--keys", bench_file("keys", keys));
	EXPECT(0, "is sealed", "seal", "--yes", "--keys", bench_file("keys", keys));
	EXPECT(1, "does not take the key", "get");
	EXPECT(0, "written", "set", "number-of-series-cell", "12", "--keys", bench_file("keys", keys));
	assert_true(bench_gauge().sealed);
	EXPECT(0, "a1b2c3d4", "get", "--with-keys", "--keys", bench_file("keys", keys));
	assert_true(bench_gauge().sealed);
	EXPECT(0, "is unsealed", "unseal", "--keys", bench_file("keys", keys));
	assert_false(bench_gauge().sealed);
}

static void an_export_replaces_only_an_export(void **state)
{
	set_up(TIDA(NULL), "usual");
	EXPECT(2, "Choose another name", "export", bench_file("pack.conf", "[pack]\n"));
	EXPECT(0, "every parameter", "export", bench_file("again", ""));
	EXPECT(0, "every parameter", "export", bench_file("again", NULL));
	EXPECT(0, "OT Chg", "export", "-");
}

static void noise_writes_nothing_wrong(void **state)
{
	set_up(TIDA(NULL), "usual");
	struct bq34z100_emu_witness clean = bench_gauge();

	EXPECT(0, "", "export");
	char *exported = strdup(strstr(bench.output, "* Field"));
	unsigned done = 0;

	/* Noise can also turn a question into a command, after which it may only fail. */
	for (unsigned seed = 0; seed < 40; seed++) {
		bench_new(TIDA(NULL), false);
		bench.rig->world.random = seed;
		set("gauge.link", "corrupt:3");
		if (GAUGE("setup") != 0 || GAUGE("export") != 0 || bench_gauge().update_status)
			continue;
		assert_string_equal(strstr(bench.output, "* Field"), exported);
		done += memcmp(bench_gauge().flash, clean.flash, sizeof(clean.flash)) == 0;
	}
	assert_in_range(done, 30, 40);
	free(exported);
}

static void interrupt(void)
{
	gauge_interrupted = bench.transfers > 100 ? SIGINT : 0;
}

static void an_interrupted_look_seals_the_gauge_again(void **state)
{
	bench_new(TIDA(NULL), true);
	set("gauge.fit", "commissioned");
	bench.meanwhile = interrupt;
	EXPECT(1, "stopped", "get");
	gauge_interrupted = 0;
	assert_true(bench_gauge().sealed);
}

static void a_gauge_that_stalls_gets_its_rests_while_it_is_lent(void **state)
{
	bench_new(TIDA(NULL), true);
	set("gauge.stall_ms", "800");

	uint64_t began_us = bench.rig->world.now_us;
	EXPECT(0, "full access", "info");
	assert_in_range((bench.rig->world.now_us - began_us) / (bench.transfers - 1), 5 * US_PER_S,
	                7 * US_PER_S);
	assert_true(bench.rig->cycle.gauge.slow);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(setup_yields_the_design_guides_values),
		cmocka_unit_test(big_packs_are_scaled),
		cmocka_unit_test(a_gauge_that_starts_locked_is_freed_or_left_alone),
		cmocka_unit_test(calibration_takes_the_errors_out),
		cmocka_unit_test(a_temperature_that_is_still_off_is_a_failure),
		cmocka_unit_test(what_is_implausible_or_would_lock_the_flash_is_refused),
		cmocka_unit_test(a_backup_undoes_a_change_to_the_bit),
		cmocka_unit_test(keys_stay_secret_and_the_seal_stays_on),
		cmocka_unit_test(an_export_replaces_only_an_export),
		cmocka_unit_test(noise_writes_nothing_wrong),
		cmocka_unit_test(an_interrupted_look_seals_the_gauge_again),
		cmocka_unit_test(a_gauge_that_stalls_gets_its_rests_while_it_is_lent),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
