/* What 'bmsctl doctor' makes of a chip that is not as configured. */
#include "afe/bq769x0/registers.h"
#include "afe/drivers.h"
#include "tests/unit/support.h"

static struct findings findings;
static unsigned writes;

static bool count_writes(struct rig *rig, const struct transfer *transfer)
{
	writes += transfer->in_len == 0;
	return true;
}

static void examine(struct rig *rig, struct config config)
{
	findings.count = writes = 0;
	rig_tap(rig, count_writes, NULL);
	afe_examine(&config, &rig->hal.hal, &findings);
}

static void expect_finding(size_t index, enum finding_kind kind, const char *words)
{
	assert_true(index < findings.count);
	assert_contains(findings.items[index].message, words);
	assert_int_equal(findings.items[index].kind, kind);
}

static void each_variant_is_told_from_the_others_by_reading_alone(void **state)
{
	static const char *const variants[][3] = { { "afe.address=0x08", "afe.crc=no", "00 or 02" },
		                                   { "afe.address=0x08", "afe.crc=yes", "01 or 03" },
		                                   { "afe.address=0x18", "afe.crc=no", "06" },
		                                   { "afe.address=0x18", "afe.crc=yes", "07" } };

	for (size_t real = 0; real < ARRAY_LEN(variants); real++) {
		struct rig *rig =
			rig_started(PROFILE("tida-00449", variants[real][0], variants[real][1], NULL));

		for (size_t told = 0; told < ARRAY_LEN(variants); told++) {
			examine(rig, PROFILE("tida-00449", variants[told][0], variants[told][1], NULL));
			expect_finding(0, told == real ? FINDING_OK : FINDING_PROBLEM, variants[real][2]);
			assert_int_equal(writes, 0);
			rig_run_ms(rig, 1000);
		}
		assert_int_equal(rig->world.closings[PATH_DISCHARGE], 1);
	}
}

static void cells_that_differ_from_the_wiring_are_named(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", NULL));

	examine(rig, rig->config);
	expect_finding(1, FINDING_OK, "13 cells");
	examine(rig, PROFILE("tida-010030", "pack.cells=12", NULL));
	expect_finding(1, FINDING_PROBLEM,
	               "sees 13 cells, and [pack] cells = 12. A cell that bmsd would not watch is on VC4.");
	examine(rig, PROFILE("tida-010030", "pack.cells=15", NULL));
	expect_finding(1, FINDING_PROBLEM, "No cell's voltage is on VC9, VC14.");
	examine(rig, PROFILE("tida-00449", "afe.crc=yes", "afe.address=0x08", NULL));
	expect_finding(1, FINDING_PROBLEM, "VC11, VC12, VC13, VC15.");
}

static void an_idle_chips_adc_is_borrowed_and_given_back(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("tida-00255", NULL));

	rig_set(rig, "board.wake", "press");
	world_advance(&rig->world, US_PER_S);
	examine(rig, rig->config);
	expect_finding(1, FINDING_OK, "15 cells");
	assert_int_equal(rig_peek(rig, SYS_CTRL1) & CTRL1_ADC_EN, 0);

	rig_poke(rig, SYS_CTRL2, CTRL2_DSG_ON);
	examine(rig, rig->config);
	expect_finding(1, FINDING_NOTE, "in use");
	assert_int_equal(writes, 0);
}

static void a_sleeping_chip_is_left_asleep(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("tida-010030", NULL));

	examine(rig, rig->config);
	expect_finding(0, FINDING_PROBLEM, "asleep");
	assert_false(bq769x0_emu_pins(rig->world.afe).awake);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_variant_is_told_from_the_others_by_reading_alone),
		cmocka_unit_test(cells_that_differ_from_the_wiring_are_named),
		cmocka_unit_test(an_idle_chips_adc_is_borrowed_and_given_back),
		cmocka_unit_test(a_sleeping_chip_is_left_asleep),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
