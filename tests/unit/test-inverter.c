/* The inverters' frames, against published captures of real batteries and against a simulated pack. */
#include "daemon/can/inverter.h"
#include "daemon/publish/compose.h"
#include "lib/base/text.h"
#include "tests/unit/support.h"

static struct nameplate nameplate = { "rack-a-string-12", .modules = 1, .capacity_mah = 105000 };

/* As candump shows them. */
static const char *spoken(struct can_config config, const struct status *status)
{
	static char text[512];
	struct can_frame frames[INVERTER_FRAMES_MAX];
	size_t count = inverter_encode(&config, &nameplate, status, frames);

	text[0] = '\0';
	for (size_t i = 0; i < count; i++) {
		assert_int_equal(frames[i].can_id & INVERTER_IDS.can_mask, INVERTER_IDS.can_id);
		text_append(text, sizeof(text), "%03X#", frames[i].can_id);
		for (int j = 0; j < frames[i].len; j++)
			text_append(text, sizeof(text), "%02X", frames[i].data[j]);
		text_append(text, sizeof(text), " ");
	}
	return text;
}

static const char *encoded(enum can_dialect dialect, const struct status *status)
{
	return spoken((struct can_config){ .dialect = dialect }, status);
}

static const struct status pylontech_a = {
	.paths = { { .limit_mv = 53200, .limit_ma = 120000 }, { .limit_mv = 45000, .limit_ma = 160000 } },
	.soc_permille = 900,
	.health_percent = 100,
	.pack_mv = 49960,
	.current_ma = -1500,
	.temp_mean_mdegc = 5500,
};

static struct status status;

static void pylontechs_captures_come_out(void **state)
{
	status = pylontech_a;
	nameplate.modules = 4;
	assert_string_equal(encoded(DIALECT_PYLONTECH, &status),
	                    "35E#50594C4F4E202020 351#1402B0044006C201 355#5A006400 356#8413F1FF3700 "
	                    "359#0000000004504E 35C#C000 ");
	nameplate.modules = 1;

	/* That battery leaves the discharge voltage out. */
	status.paths[PATH_CHARGE].limit_ma = 59200;
	status.paths[PATH_DISCHARGE].limit_ma = 148000;
	status.pack_mv = 49830;
	status.current_ma = -34300;
	status.temp_mean_mdegc = 26700;
	assert_contains(encoded(DIALECT_PYLONTECH, &status), "351#14025002C805");
	assert_contains(encoded(DIALECT_PYLONTECH, &status), "356#7713A9FE0B01 ");
}

static void the_captures_on_victron_come_out(void **state)
{
	status = (struct status){
		.paths = { { .limit_mv = 57900, .limit_ma = 100000 },
		           { .limit_mv = 46400, .limit_ma = 195000 } },
		.soc_permille = 602,
		.health_percent = 100,
		.cells_mv = { 3, { 3260, 3266, 3257 } },
		.cell_min_mv = 3257,
		.cell_max_mv = 3266,
		.temps_mdegc = { 3, { 23000, 22000, 23000 } },
		.fet_sensors = { 1, { 1 } },
		.temp_min_mdegc = 22000,
		.temp_max_mdegc = 23000,
		.pack_mv = 53100,
		.current_ma = -700,
		.temp_mean_mdegc = 14000,
	};
	nameplate.version_major = 1;
	nameplate.version_minor = 23;
	nameplate.modules = 2;

	/* Seplos's are 351, 355, 35A and 373; BYD's are 356, 35F, 372 and 379. */
	assert_string_equal(
		encoded(DIALECT_VICTRON, &status),
		"35E#626D736400000000 351#4302E8039E07D001 355#3C00640084170000 356#BE14F9FF8C000000 "
		"35A#AAAAAA02AAAAAA02 35F#4C69011769000000 360#0000000000000000 370#7261636B2D612D73 "
		"371#7472696E672D3132 372#0200000000000000 373#B90CC20C27012801 374#63656C6C20330000 "
		"375#63656C6C20320000 376#74656D7020320000 377#74656D7020330000 379#6900000000000000 ");
	nameplate.capacity_mah = 156000;
	assert_contains(encoded(DIALECT_VICTRON, &status), "379#9C00000000000000");
	nameplate.modules = 1;
	nameplate.capacity_mah = 105000;
}

static void sma_hears_only_its_own_frames_and_values_in_its_range(void **state)
{
	status = pylontech_a;
	assert_string_equal(
		encoded(DIALECT_SMA, &status),
		"35E#626D736400000000 351#1402B0044006C201 355#5A0064002823FFFF 356#8413F1FF3700FFFF "
		"35A#AAAAAA02AAAAAA02 35F#4C6901176900FFFF ");
	status.paths[PATH_CHARGE].limit_mv = 38000;
	status.paths[PATH_DISCHARGE] = (struct status_path){ .limit_mv = 40300, .limit_ma = 2000000 };
	assert_contains(encoded(DIALECT_SMA, &status), "351#9A01B004E02E9A01");
	status.paths[PATH_DISCHARGE].limit_mv = 48800; /* as a rack's member may ask */
	assert_contains(encoded(DIALECT_SMA, &status), "351#9A01B004E02EE001");
}

static void sol_ark_gets_whole_frames_and_the_capacity(void **state)
{
	assert_string_equal(
		encoded(DIALECT_SOL_ARK, &pylontech_a),
		"35E#50594C4F4E202020 351#1402B0044006C201 355#5A00640000000000 356#8413F1FF37000000 "
		"359#0000000001504E00 35C#C000000000000000 379#6900000000000000 ");
}

static void the_name_and_the_sign_are_settings_and_values_are_clamped(void **state)
{
	struct can_config config = { .maker = "ACME", .positive = POSITIVE_DISCHARGING };

	status = pylontech_a;
	assert_contains(spoken(config, &status), "35E#41434D4520202020");
	assert_contains(spoken(config, &status), "356#84130F003700");

	status.current_ma = 4000000;
	status.paths[PATH_CHARGE] = (struct status_path){ .limit_mv = 20, .limit_ma = 4000000 };
	assert_contains(spoken(config, &status), "351#0100FF7F");
	assert_contains(spoken(config, &status), "356#841301803700");
}

static void each_fault_has_its_flag_and_zeroes_its_current(void **state)
{
	static const char *const cases[][7] = {
		/* What follows the charge voltage in 351, which is on its ramp; Pylontech's flags; Victron's;
		   SMA's. */
		{ "cell.1.mv", "3700", "020000E803C201", "359#02000000", "35C#4000", "35A#A5AAAA02AAAAAA02",
		  "35A#AAAAAA02A5AAAA02" },
		{ "cell.1.mv", "3620", "020000E803C201", "359#00000200", "35C#4000", "35A#AAAAAA02A5AAAA02",
		  "35A#AAAAAA02A5AAAA02" },
		{ "cell.1.mv", "3560", "020500E803C201", "359#00000000", "35C#C000", "35A#AAAAAA02AAAAAA02",
		  "35A#AAAAAA02AAAAAA02" },
		{ "cell.1.mv", "2400", "0264000000C201", "359#04000000", "35C#9000", "35A#99AAAA02A9AAAA02",
		  "35A#AAAAAA0299AAAA02" },
		{ "temp.1.c", "70", "0200000000C201", "359#08000000", "35C#0000", "35A#69A6AA02AAAAAA02",
		  "35A#AAAAAA0269A6AA02" },
		{ "temp.1.c", "-5", "020000E803C201", "359#10000000", "35C#4000", "35A#A99AAA02AAAAAA02",
		  "35A#AAAAAA02A99AAA02" },
		{ "current_ma", "70000", "020000E803C201", "359#00010000", "35C#4000", "35A#A9AAA902AAAAAA02",
		  "35A#AAAAAA02A9AAA902" },
		{ "current_ma", "-900000", "351#0D02F4010000C201", "359#80000000", "35C#8000",
		  "35A#A9AA9A02AAAAAA02", "35A#AAAAAA02A9AA9A02" },
		{ "afe.link", "silent", "0100000000C201", "359#00080000", "35C#0000", "35A#A9AA6A02AAAAAA02",
		  "35A#A9AA6A02AAAAAA02" },
	};

	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct rig *rig = rig_started(PROFILE("lfp-15s", NULL));

		rig_set(rig, cases[i][0], cases[i][1]);
		rig_run_ms(rig, 6000);
		for (size_t part = 2; part < 5; part++)
			assert_contains(encoded(DIALECT_PYLONTECH, rig_status(rig)), cases[i][part]);
		assert_contains(encoded(DIALECT_VICTRON, rig_status(rig)), cases[i][5]);
		assert_contains(encoded(DIALECT_SMA, rig_status(rig)), cases[i][6]);
	}
}

static void an_empty_pack_says_zero_and_asks_for_a_charge(void **state)
{
	struct rig *rig = rig_started(PROFILE("lfp-15s", NULL));

	rig_set(rig, "cell.7.mv", "2400");
	rig_run_ms(rig, 4000);
	assert_contains(encoded(DIALECT_SMA, rig_status(rig)), "355#000064000000FFFF");
	assert_contains(encoded(DIALECT_VICTRON, rig_status(rig)), "360#FF00");
	assert_contains(encoded(DIALECT_VICTRON, rig_status(rig)), "372#0100000001000000");
}

static void unknown_readings_are_left_out(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("lfp-15s", NULL));

	rig_run_ms(rig, 2000);
	assert_false(inverter_is_complete(rig_status(rig)));
	rig_run_ms(rig, 1000);
	assert_true(inverter_is_complete(rig_status(rig)));
	rig_set(rig, "afe.link", "silent");
	rig_run_ms(rig, 3000);
	for (size_t i = 0; i < 4; i++)
		assert_null(strstr(encoded(DIALECT_VICTRON, rig_status(rig)),
		                   (const char *[]){ "356#", "373#", "374#", "377#" }[i]));
}

static void a_stalled_cycle_zeroes_the_currents_and_keeps_near_the_last_voltage(void **state)
{
	struct rig *rig = rig_started(PROFILE("lfp-15s", NULL));

	rig_run_ms(rig, 2000);
	assert_near(rig_status(rig)->pack_mv, 49620, 20);
	assert_contains(encoded(DIALECT_SMA, rig_status(rig)), "351#0D02F401E803C201");
	status_compose(rig->cycle.config, &rig->cycle.state, NULL, rig->cycle.state.taken_us + 3 * US_PER_S,
	               &status);
	assert_contains(encoded(DIALECT_SMA, &status), "351#F10100000000C201");
	assert_contains(encoded(DIALECT_SMA, &status), "35A#A9AA6A02");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(pylontechs_captures_come_out),
		cmocka_unit_test(the_captures_on_victron_come_out),
		cmocka_unit_test(sma_hears_only_its_own_frames_and_values_in_its_range),
		cmocka_unit_test(sol_ark_gets_whole_frames_and_the_capacity),
		cmocka_unit_test(the_name_and_the_sign_are_settings_and_values_are_clamped),
		cmocka_unit_test(each_fault_has_its_flag_and_zeroes_its_current),
		cmocka_unit_test(an_empty_pack_says_zero_and_asks_for_a_charge),
		cmocka_unit_test(unknown_readings_are_left_out),
		cmocka_unit_test(a_stalled_cycle_zeroes_the_currents_and_keeps_near_the_last_voltage),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
