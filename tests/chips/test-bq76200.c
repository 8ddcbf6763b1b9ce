/* The bq76200 emulator's charge pump, outputs and habits. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "lib/base/macros.h"
#include "sim/chips/bq76200.h"

/* Each names a pin that is high, or the output that belongs to it. */
enum {
	CHG = BIT(0),
	DSG = BIT(1),
	PCHG = BIT(2),
	PMON = BIT(3),
	CP = BIT(4),
};

static unsigned step(struct bq76200_emu *emu, unsigned high, uint64_t now_us)
{
	struct bq76200_emu_pins pins = {
		.chg_en = high & CHG,
		.dsg_en = high & DSG,
		.cp_en = high & CP,
		.pchg_en = high & PCHG,
		.pmon_en = high & PMON,
	};
	struct bq76200_emu_outputs out = bq76200_emu_step(emu, pins, now_us);

	return (out.charge ? CHG : 0U) | (out.discharge ? DSG : 0U) | (out.precharge ? PCHG : 0U) |
	       (out.divider ? PMON : 0U);
}

static void either_gate_starts_the_pump_and_waits_100_ms(void **state)
{
	(void)state;
	for (unsigned gates = CHG; gates <= (CHG | DSG); gates++) {
		struct bq76200_emu emu = { 0 };

		assert_int_equal(bq76200_emu_next_event_us(&emu), NEVER);
		assert_int_equal(step(&emu, gates, 5000), 0);
		assert_int_equal(step(&emu, gates, 104999), 0);
		assert_int_equal(bq76200_emu_next_event_us(&emu), 105000);
		assert_int_equal(step(&emu, gates, 105000), gates);
		assert_int_equal(bq76200_emu_next_event_us(&emu), NEVER);
	}
}

static void outputs_follow_their_pins_once_cp_en_has_raised_the_pump(void **state)
{
	struct bq76200_emu emu = { 0 };

	(void)state;
	step(&emu, CP, 0);
	for (unsigned high = 0; high < CP; high++)
		assert_int_equal(step(&emu, CP | high, 100000 + high), high);
}

static void stopped_pump_starts_from_nothing(void **state)
{
	struct bq76200_emu emu = { 0 };

	(void)state;
	step(&emu, DSG, 0);
	step(&emu, 0, 99000);
	assert_int_equal(bq76200_emu_next_event_us(&emu), NEVER);
	assert_int_equal(step(&emu, DSG, 100000), 0);
	assert_int_equal(step(&emu, DSG, 200000), DSG);
	assert_int_equal(step(&emu, 0, 200001), 0);
	assert_int_equal(step(&emu, DSG, 200002), 0);
	assert_int_equal(bq76200_emu_next_event_us(&emu), 300002);
}

static void pump_may_be_slow_or_dead(void **state)
{
	struct bq76200_emu slow = { .habits.pump_start_us = 470000 };
	struct bq76200_emu dead = { .habits.pump_start_us = NEVER };

	(void)state;
	step(&slow, CHG, 0);
	assert_int_equal(step(&slow, CHG, 469999), 0);
	assert_int_equal(step(&slow, CHG, 470000), CHG);

	assert_int_equal(step(&dead, CHG, 1000), 0);
	assert_int_equal(bq76200_emu_next_event_us(&dead), NEVER);
}

static void pump_may_need_cp_en(void **state)
{
	struct bq76200_emu emu = { .habits.pump_needs_cp_en = true };

	(void)state;
	step(&emu, CHG | DSG, 0);
	assert_int_equal(step(&emu, CP | CHG | DSG, 1000000), 0);
	assert_int_equal(step(&emu, CP | CHG | DSG, 1100000), CHG | DSG);
	assert_int_equal(step(&emu, CHG | DSG, 1100001), 0);
}

static void precharge_and_divider_take_either_polarity_without_the_pump(void **state)
{
	static const unsigned masks[] = { 0, PCHG, PMON, PCHG | PMON };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(masks); i++) {
		struct bq76200_emu emu = { 0 };

		emu.habits.pchg_active_low = masks[i] & PCHG;
		emu.habits.pmon_active_low = masks[i] & PMON;
		for (size_t j = 0; j < ARRAY_LEN(masks); j++)
			assert_int_equal(step(&emu, masks[j], 0), masks[i] ^ masks[j]);
	}
}

static void precharge_may_need_the_pump(void **state)
{
	struct bq76200_emu emu = { .habits.pchg_needs_pump = true };

	(void)state;
	assert_int_equal(step(&emu, PCHG | PMON, 0), PMON);
	assert_int_equal(step(&emu, CP | PCHG, 1000000), 0);
	assert_int_equal(step(&emu, CP | PCHG, 1100000), PCHG);
}

static void time_does_not_run_backwards(void **state)
{
	struct bq76200_emu emu = { 0 };

	(void)state;
	step(&emu, CHG, 0);
	step(&emu, CHG, 100000);
	assert_int_equal(step(&emu, CHG, 50000), CHG);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(either_gate_starts_the_pump_and_waits_100_ms),
		cmocka_unit_test(outputs_follow_their_pins_once_cp_en_has_raised_the_pump),
		cmocka_unit_test(stopped_pump_starts_from_nothing),
		cmocka_unit_test(pump_may_be_slow_or_dead),
		cmocka_unit_test(pump_may_need_cp_en),
		cmocka_unit_test(precharge_and_divider_take_either_polarity_without_the_pump),
		cmocka_unit_test(precharge_may_need_the_pump),
		cmocka_unit_test(time_does_not_run_backwards),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
