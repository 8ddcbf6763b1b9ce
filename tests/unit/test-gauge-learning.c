/* bmsctl gauge learn, through days of cycling. */
#include "tests/unit/gauge-bench.h"

/* Runs the pack until a look gives these words. */
static void learn_until(const char *words, unsigned most_min)
{
	for (unsigned minutes = 0; GAUGE("learn", "--once", "--yes") > 1 || !strstr(bench.output, words);
	     minutes++) {
		if (minutes > most_min)
			fail_msg("no '%s' in:\n%s", words, bench.output);
		bench_wait_s(60);
	}
}

static void begin_learning(const char *habits)
{
	set_up(TIDA(NULL), habits);
	EXPECT(0, "", "calibrate", "offsets");
	set("cell.all.soc_percent", "10");
	bench_wait_s(2);
	EXPECT(0, "Step 1 of 7", "learn", "--once");
	set("current_ma", "-1280");
	learn_until("Take the load off", 60);
	set("current_ma", "0");
	bench_wait_s(4 * 3600);
	EXPECT(0, "Step 2 of 7", "learn", "--once", "--yes");
	bench_wait_s(3800);
	EXPECT(1, "cannot be turned off again", "learn", "--once");
	assert_int_equal(bench_gauge().update_status, 0);
	EXPECT(0, "Step 4 of 7 (Update Status 04)", "learn", "--once", "--yes");
}

static void charge_and_rest(void)
{
	set("charger_mv", "53950");
	set("current_ma", "3200");
	bench_wait_s(100 * 60);
	learn_until("Take the charger off", 60);
	set("current_ma", "0");
	bench_wait_s(2 * 3600 + 600);
}

static void discharge_and_rest(const char *ma, unsigned minutes)
{
	set("current_ma", ma);
	bench_wait_s(minutes * 60);
	learn_until("Take the load off", 120);
	set("current_ma", "0");
	bench_wait_s(6 * 3600);
}

static void a_learned_gauge_passes_its_parameters_on(void **state)
{
	for (int awkward = 0; awkward < 2; awkward++) {
		begin_learning(awkward ? "awkward" : "usual");
		charge_and_rest();
		assert_int_equal(rig_restart(bench.rig), 0);
		bench_wait_s(5);
		EXPECT(0, "Step 6 of 7 (Update Status 05)", "learn", "--once");
		discharge_and_rest("-1280", 260);
		EXPECT(0, "Done (Update Status 06)", "learn");
		long qmax = number_of("Qmax Cell 0");

		EXPECT(0, "no golden image", "export", bench_file("first.gg.csv", NULL));
		set("cell.all.soc_percent", "50");
		set("gauge.fit", "fresh");
		EXPECT(0, "puts it in service", "import", bench_file("first.gg.csv", NULL));
		assert_string_equal(bench_value("Update Status"), "02");
		assert_int_equal(number_of("Qmax Cell 0"), qmax);
		EXPECT(0, "Done (Update Status 06)", "learn", "--yes");
		EXPECT(0, "agree", "diff", bench_file("first.gg.csv", NULL));
	}
}

static void learning_says_why_it_is_stuck(void **state)
{
	begin_learning("usual");
	rig_request(bench.rig, (struct request){ .kind = REQUEST_HOLD, .path = PATH_CHARGE });
	EXPECT(1, "bmsd has the charge path off", "learn", "--once");
	rig_request(bench.rig, (struct request){ .kind = REQUEST_RELEASE, .path = PATH_CHARGE });
	set("charger_mv", "52500");
	set("current_ma", "3200");
	bench_wait_s(90 * 60);
	learn_until("The charger tapers", 60);
	set("current_ma", "0");
	bench_wait_s(60);
	EXPECT(1, "stopped before the gauge saw it end", "learn", "--once");
	set("current_ma", "-1280");
	bench_wait_s(600);
	EXPECT(1, "A discharge spoils", "learn", "--once");
	set("charger_mv", "53950");
	set("current_ma", "3200");
	learn_until("Take the charger off", 120);
	set("current_ma", "0");
	bench_wait_s(6 * 3600);
	EXPECT(1, "learned no capacity", "learn", "--once");

	/* Its advice is followed, and then the load is too light, and then it pauses. */
	discharge_and_rest("-3200", 100);
	charge_and_rest();
	set("current_ma", "-500");
	bench_wait_s(60);
	EXPECT(1, "0.50 A is too light", "learn", "--once");
	discharge_and_rest("-500", 700);
	EXPECT(1, "too light", "learn", "--once");
	charge_and_rest();
	set("current_ma", "-1280");
	bench_wait_s(2 * 3600);
	set("current_ma", "0");
	bench_wait_s(300);
	EXPECT(1, "The discharge paused", "learn", "--once");
	assert_int_equal(bench_gauge().update_status, 5);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_learned_gauge_passes_its_parameters_on),
		cmocka_unit_test(learning_says_why_it_is_stuck),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
