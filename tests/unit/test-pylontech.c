/* The CAN frames, against published captures of real batteries and against a simulated pack. */
#include "daemon/can/pylontech.h"
#include "lib/base/text.h"
#include "tests/unit/support.h"

/* As candump shows them. */
static const char *encoded(const struct status *status)
{
	static char text[256];
	struct can_frame frames[PYLONTECH_FRAMES_MAX];
	size_t count = pylontech_encode(status, "PYLON", frames);

	text[0] = '\0';
	for (size_t i = 0; i < count; i++) {
		text_append(text, sizeof(text), "%03X#", frames[i].can_id);
		for (int j = 0; j < frames[i].len; j++)
			text_append(text, sizeof(text), "%02X", frames[i].data[j]);
		text_append(text, sizeof(text), " ");
	}
	return text;
}

static void the_captures_come_out(void **state)
{
	static struct status status = {
		.paths = { { .limit_mv = 53200, .limit_ma = 120000 },
		           { .limit_mv = 45000, .limit_ma = 160000 } },
		.soc_permille = 900,
		.health_percent = 100,
		.pack_mv = 49960,
		.current_ma = -1500,
		.temp_mean_mdegc = 5500,
	};

	/* That battery had four modules, and so 04 in 359. */
	assert_string_equal(encoded(&status), "351#1402B0044006C201 355#5A006400 356#8413F1FF3700 "
	                                      "359#0000000001504E 35C#C000 35E#50594C4F4E202020 ");

	status.paths[PATH_CHARGE].limit_ma = 59200;
	status.paths[PATH_DISCHARGE].limit_ma = 148000;
	status.pack_mv = 49830;
	status.current_ma = -34300;
	status.temp_mean_mdegc = 26700;
	assert_contains(encoded(&status), "351#14025002C805");
	assert_contains(encoded(&status), "356#7713A9FE0B01 ");
}

static void each_fault_has_its_flag_and_zeroes_its_current(void **state)
{
	static const char *const cases[][5] = {
		/* The first is what follows the charge voltage in 351, which is on its ramp. */
		{ "cell.1.mv", "3700", "020000E803C201", "359#02000000", "35C#4000" },
		{ "cell.1.mv", "3620", "020000E803C201", "359#00000200", "35C#4000" },
		{ "cell.1.mv", "3560", "020500E803C201", "359#00000000", "35C#C000" },
		{ "cell.1.mv", "2400", "0264000000C201", "359#04000000", "35C#8000" },
		{ "temp.1.c", "70", "0200000000C201", "359#08000000", "35C#0000" },
		{ "temp.1.c", "-5", "020000E803C201", "359#10000000", "35C#4000" },
		{ "current_ma", "70000", "020000E803C201", "359#00010000", "35C#4000" },
		{ "current_ma", "-900000", "351#0D02F4010000C201", "359#80000000", "35C#8000" },
		{ "afe.link", "silent", "351#0D0200000000C201", "359#00080000", "35C#0000" },
	};

	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct rig *rig = rig_started(PROFILE("lfp-15s", NULL));

		rig_set(rig, cases[i][0], cases[i][1]);
		rig_run_ms(rig, 6000);
		for (size_t part = 2; part < 5; part++)
			assert_contains(encoded(rig_status(rig)), cases[i][part]);
	}
}

static void unknown_readings_are_left_out(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("lfp-15s", NULL));

	rig_run_ms(rig, 2000);
	assert_false(pylontech_is_complete(rig_status(rig)));
	rig_run_ms(rig, 1000);
	assert_true(pylontech_is_complete(rig_status(rig)));
	rig_set(rig, "afe.link", "silent");
	rig_run_ms(rig, 3000);
	assert_null(strstr(encoded(rig_status(rig)), "356#"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_captures_come_out),
		cmocka_unit_test(each_fault_has_its_flag_and_zeroes_its_current),
		cmocka_unit_test(unknown_readings_are_left_out),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
