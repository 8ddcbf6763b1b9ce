/* The emulated gauge on the simulator's bus and pack. */
#include <errno.h>

#include "tests/unit/support.h"

#define HOUR_MS 3600000U

/* The pauses keep the bus idle for long enough on both sides. */
static int send_to(struct rig *rig, uint8_t address, const uint8_t *bytes, size_t length)
{
	uint64_t stretch_us;

	world_advance(&rig->world, rig->world.now_us + 10 * US_PER_MS);
	int result = world_transfer(&rig->world, address, bytes, length, NULL, 0, &stretch_us);
	world_advance(&rig->world, rig->world.now_us + 10 * US_PER_MS);
	return result;
}

static void tell(struct rig *rig, const uint8_t *bytes, size_t length)
{
	assert_int_equal(send_to(rig, 0x55, bytes, length), 0);
}

/* In a subclass's first block. */
static void write_byte(struct rig *rig, uint8_t subclass, uint8_t offset, uint8_t value)
{
	uint8_t checksum = 255;

	tell(rig, BYTES(0x61, 0));
	tell(rig, BYTES(0x3E, subclass));
	tell(rig, BYTES(0x40 + offset, value));
	for (unsigned i = 0; i < 32; i++)
		checksum -= i == offset ? value : bq34z100_emu_peek(rig->world.gauge, subclass, i);
	tell(rig, BYTES(0x60, checksum));
	rig_run_ms(rig, 250);
}

static unsigned update_status_after(struct rig *rig, const char *current_ma, unsigned ms)
{
	rig_set(rig, "current_ma", current_ma);
	rig_run_ms(rig, ms);
	return bq34z100_emu_witness(rig->world.gauge).update_status;
}

static void the_rom_answers_over_the_gauges_link(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", NULL));

	rig_set(rig, "gauge.fit", "fresh");
	rig_run_ms(rig, 1000);
	assert_int_equal(send_to(rig, 0x0B, NULL, 0), -ENXIO);
	tell(rig, BYTES(0x00, 0x00, 0x0F));
	rig_run_ms(rig, 1000);
	assert_int_equal(send_to(rig, 0x0B, NULL, 0), 0);
	rig_set(rig, "gauge.link", "silent");
	assert_int_equal(send_to(rig, 0x0B, NULL, 0), -ENXIO);
}

static void the_pack_can_teach_the_gauge_within_its_limits(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", NULL));

	rig_set(rig, "inverter.obeys", "both");
	update_status_after(rig, "-1280", 4 * HOUR_MS);
	update_status_after(rig, "0", HOUR_MS);

	tell(rig, BYTES(0x00, 0x14, 0x04));
	tell(rig, BYTES(0x00, 0x72, 0x36));
	rig_run_ms(rig, 100);
	write_byte(rig, 36, 0, 2); /* Taper Current 612 mA, since bmsd ends a charge at 320 */
	write_byte(rig, 82, 4, 0); /* Update Status */
	tell(rig, BYTES(0x00, 0x21, 0x00));

	assert_int_equal(update_status_after(rig, "3200", 3 * HOUR_MS), 4);
	assert_int_equal(update_status_after(rig, "0", 3 * HOUR_MS), 5);
	assert_int_equal(update_status_after(rig, "-1280", 5 * HOUR_MS), 5);
	assert_int_equal(update_status_after(rig, "0", 6 * HOUR_MS), 6);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_rom_answers_over_the_gauges_link),
		cmocka_unit_test(the_pack_can_teach_the_gauge_within_its_limits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
