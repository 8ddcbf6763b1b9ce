/* The logs of TI's TIDA-00255 test report, with the driver as the host and the emulator as the chip. */
#include "afe/bq769x0/chip.h"
#include "tests/unit/support.h"

struct row {
	uint8_t status, control2;
	struct sample sample;
};

static struct row row;

static void note_first_look(struct rig *rig, const struct transfer *transfer)
{
	(void)rig;
	if (transfer->in_len > 5 && transfer->out[0] == 0x00 && !row.status) {
		row.status = transfer->in[0];
		row.control2 = transfer->in[5];
	}
}

/* As TI's software logs: once for each coulomb counter sample. */
static void log_row(struct rig *rig)
{
	while (!(rig_peek(rig, 0x00) & 0x80))
		world_step(&rig->world, rig->world.now_us + US_PER_MS);
	memset(&row, 0, sizeof(row));
	rig->cycle.afe->ops->sample(rig->cycle.afe, rig->world.now_us, &row.sample);
}

/* Only the driver runs from here on, so it is the chip that trips. */
static struct rig *bench(struct config config, const char *current_ma, const char *cell, const char *mv)
{
	struct rig *rig = rig_fresh(config);

	rig_set(rig, "cell.all.mv", "3200");
	rig_set(rig, "current_ma", current_ma);
	rig_run_ms(rig, 4000);
	rig->world.observer = NULL;
	rig_tap(rig, NULL, note_first_look);
	log_row(rig);
	assert_int_equal(((struct bq769x0 *)rig->cycle.afe)->trim.gain_uv, 377);
	assert_int_equal(((struct bq769x0 *)rig->cycle.afe)->trim.offset_mv, 45);
	rig_set(rig, cell, mv);
	return rig;
}

static void undervoltage_trips_on_the_sixteenth_low_sample(void **state)
{
	struct rig *rig = bench(PROFILE("tida-00255", "cell-undervoltage.trip_mv=2550",
	                                "cell-overvoltage.backstop_delay_ms=1000", NULL),
	                        "-4960", "cell.14.mv", "2016");

	assert_int_equal(rig_peek(rig, 0x0A), 0x97);
	assert_int_equal(rig_peek(rig, 0x08), 0x40);
	assert_int_equal(rig->cycle.afe->facts.trips.undervoltage_mv, 2500);
	for (int sample = 1; sample <= 16; sample++) {
		log_row(rig);
		assert_near(row.sample.cell_mv[13].value, 2016, 1);
		assert_int_equal(row.status, sample < 16 ? 0x80 : 0x88);
		assert_int_equal(row.control2, sample < 16 ? 0x43 : 0x41);
		assert_int_equal(row.sample.reports[FAULT_CELL_UNDERVOLTAGE].what != NULL, sample == 16);
		if (sample < 16)
			assert_near(row.sample.current_ma.value, -4960, 9);
	}
	log_row(rig);
	assert_int_equal(row.control2, 0x41);
	assert_int_equal(row.sample.current_ma.value, 0);
}

static void overvoltage_trips_on_the_fourth_high_sample(void **state)
{
	struct rig *rig = bench(PROFILE("tida-00255", "cell-overvoltage.trip_mv=3750",
	                                "cell-overvoltage.backstop_delay_ms=1000",
	                                "cell-undervoltage.backstop_delay_ms=1000", NULL),
	                        "1000", "cell.12.mv", "3990");

	assert_int_equal(rig_peek(rig, 0x09), 0x6E);
	assert_int_equal(rig_peek(rig, 0x08), 0x00);
	assert_int_equal(rig->cycle.afe->facts.trips.overvoltage_mv, 3800);
	for (int sample = 1; sample <= 4; sample++) {
		log_row(rig);
		assert_near(row.sample.cell_mv[11].value, 3990, 1);
		assert_int_equal(row.status, sample < 4 ? 0x80 : 0x84);
		assert_int_equal(row.control2, sample < 4 ? 0x43 : 0x42);
		assert_int_equal(row.sample.reports[FAULT_CELL_OVERVOLTAGE].what != NULL, sample == 4);
	}
	log_row(rig);
	assert_int_equal(row.control2, 0x42);
	assert_int_equal(row.sample.current_ma.value, 0);
}

static void the_overcurrent_setting_is_the_reports(void **state)
{
	struct rig *rig =
		rig_started(PROFILE("tida-00255", "discharge-overcurrent.fast_trip_ma=14000", NULL));

	assert_int_equal(rig_peek(rig, 0x07), 0x32);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(undervoltage_trips_on_the_sixteenth_low_sample),
		cmocka_unit_test(overvoltage_trips_on_the_fourth_high_sample),
		cmocka_unit_test(the_overcurrent_setting_is_the_reports),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
