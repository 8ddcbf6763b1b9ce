/* The driver's framing and arithmetic, against figures worked out from the datasheet. */
#include <errno.h>

#include "afe/bq769x0/bus.h"
#include "afe/bq769x0/trips.h"
#include "tests/unit/support.h"

static const struct bq769x0_trim nominal = { 382, 0 }, bench = { 377, 45 };
static const struct afe_trips usual = { 4300, 2000, 2500, 4000, 72000, 320, 111000, 100 };

static uint8_t wire[64];
static size_t wire_length;

static bool be_the_wire(struct rig *rig, const struct transfer *transfer)
{
	(void)rig;
	if (transfer->in_len) {
		assert_int_equal(transfer->in_len, wire_length);
		memcpy(transfer->in, wire, wire_length);
	} else {
		wire_length = transfer->out_len;
		memcpy(wire, transfer->out, wire_length);
	}
	return false;
}

static struct bq769x0_bus bus_at(uint8_t address)
{
	struct rig *rig = rig_fresh(PROFILE("tida-010030", NULL));

	rig_tap(rig, be_the_wire, NULL);
	return (struct bq769x0_bus){ .device = { .hal = &rig->hal.hal, .address = address }, .crc = true };
}

static void check_write(uint8_t address, const uint8_t *values, size_t count, const uint8_t *frame,
                        size_t length)
{
	struct bq769x0_bus bus = bus_at(address);

	assert_int_equal(bq769x0_write(&bus, frame[0], values, count), 0);
	assert_int_equal(wire_length, length);
	assert_memory_equal(wire, frame, length);
}

static void check_read(uint8_t address, const uint8_t *values, size_t count, const uint8_t *frame,
                       size_t length)
{
	struct bq769x0_bus bus = bus_at(address);
	uint8_t read[8];

	wire_length = length;
	memcpy(wire, frame, length);
	assert_int_equal(bq769x0_read(&bus, 0x0C, read, count), 0);
	assert_memory_equal(read, values, count);

	for (size_t i = 0; i < length; i++) {
		wire[i] ^= 0x10;
		assert_int_equal(bq769x0_read(&bus, 0x0C, read, count), -EBADMSG);
		wire[i] ^= 0x10;
	}
}

static void writes_are_framed(void **state)
{
	assert_int_equal(bq769x0_crc((const uint8_t *)"123456789", 9), 0xF4);
	check_write(0x08, BYTES(0x19), BYTES(0x0B, 0x19, 0x7A));
	check_write(0x18, BYTES(0x19), BYTES(0x0B, 0x19, 0x39));
	check_write(0x08, BYTES(0x80), BYTES(0x00, 0x80, 0x2B));
	check_write(0x18, BYTES(0x80), BYTES(0x00, 0x80, 0x68));
	check_write(0x08, BYTES(0x8B, 0x5A, 0x50), BYTES(0x06, 0x8B, 0x64, 0x5A, 0x81, 0x50, 0xB7));
	check_write(0x18, BYTES(0x8B, 0x5A, 0x50), BYTES(0x06, 0x8B, 0x27, 0x5A, 0x81, 0x50, 0xB7));
	check_write(0x08, BYTES(0x00), BYTES(0x04, 0x00, 0xF6));
	check_write(0x08, BYTES(0x01), BYTES(0x04, 0x01, 0xF1));
	check_write(0x08, BYTES(0x02), BYTES(0x04, 0x02, 0xF8));
	check_write(0x18, BYTES(0x00), BYTES(0x04, 0x00, 0xB5));
	check_write(0x18, BYTES(0x01), BYTES(0x04, 0x01, 0xB2));
	check_write(0x18, BYTES(0x02), BYTES(0x04, 0x02, 0xBB));
}

static void every_byte_of_a_read_is_checked(void **state)
{
	check_read(0x08, BYTES(0x19), BYTES(0x19, 0x0D));
	check_read(0x18, BYTES(0x19), BYTES(0x19, 0xA3));
	check_read(0x08, BYTES(0x00), BYTES(0x00, 0x42));
	check_read(0x18, BYTES(0x00), BYTES(0x00, 0xEC));
	check_read(0x08, BYTES(0x18, 0x00, 0x1F, 0x10),
	           BYTES(0x18, 0x0A, 0x00, 0x00, 0x1F, 0x5D, 0x10, 0x70));
	check_read(0x18, BYTES(0x18, 0x00, 0x1F, 0x10),
	           BYTES(0x18, 0xA4, 0x00, 0x00, 0x1F, 0x5D, 0x10, 0x70));
}

static void cells_use_the_factory_trim(void **state)
{
	struct bq769x0_trim trim = bq769x0_trim(0x04, 0x1E, 0xE0);
	struct measurement cells[2];

	assert_int_equal(trim.gain_uv, 380);
	assert_int_equal(trim.offset_mv, 30);
	assert_int_equal(bq769x0_trim(0xF3, 0xFF, 0x1F).gain_uv, 365);
	assert_int_equal(bq769x0_trim(0xF3, 0xFF, 0x1F).offset_mv, -1);
	assert_int_equal(bq769x0_trim(0x0C, 0, 0xE0).gain_uv, 396);

	bq769x0_cells_mv(trim, 0x05, (uint8_t[]){ 0x18, 0x00, 0x00, 0x05, 0xDF, 0x10 }, cells);
	assert_int_equal(cells[0].value, 2365);
	assert_int_equal(cells[1].value, 3052);
}

static void currents_are_signed(void **state)
{
	assert_int_equal(bq769x0_current_ma(0x2710, 1000), 84400);
	assert_int_equal(bq769x0_current_ma(0xC350, 1000), -131124);
	assert_int_equal(bq769x0_current_ma((uint16_t)-1185, 2000), -5001);
}

static void thermistor_codes_follow_the_table(void **state)
{
	static const uint16_t codes[] = { 8384, 8304, 8204, 8078, 7927, 7743, 7528, 7276, 6992, 6671, 6321,
		                          5943, 5549, 5140, 4728, 4319, 3921, 3539, 3181, 2845, 2538, 2257,
		                          2004, 1776, 1574, 1394, 1235, 1095, 971,  862,  766,  682,  608 };

	for (int i = 0; i < (int)ARRAY_LEN(codes); i++) {
		assert_int_equal(bq769x0_temp_mdegc(codes[i]).quality, QUALITY_VALID);
		assert_near(bq769x0_temp_mdegc(codes[i]).value, (-50 + 5 * i) * 1000, 50);
	}
	assert_int_equal(bq769x0_temp_mdegc(0).quality, QUALITY_IMPOSSIBLE);
	assert_int_equal(bq769x0_temp_mdegc(8638).quality, QUALITY_IMPOSSIBLE);
	assert_int_equal(bq769x0_temp_mdegc(8639).quality, QUALITY_IMPOSSIBLE);
	assert_int_equal(bq769x0_temp_mdegc(0x3FFF).quality, QUALITY_IMPOSSIBLE);
}

static void cells_take_the_unshorted_inputs(void **state)
{
	static const uint16_t masks[4][17] = {
		[1] = { [3] = 0x0013, 0x0017, 0x001F },
		[2] = { [6] = 0x0273, 0x0277, 0x02F7, 0x02FF, 0x03FF },
		[3] = { [9] = 0x4E73, 0x4E77, 0x4EF7, 0x5EF7, 0x5EFF, 0x5FFF, 0x7FFF },
	};

	for (unsigned groups = 1; groups <= 3; groups++)
		for (int cells = 0; cells <= 16; cells++)
			assert_int_equal(bq769x0_inputs(groups, cells), masks[groups][cells]);
}

static void the_datasheets_example_comes_out(void **state)
{
	struct bq769x0_plan plan;

	/* TI has 0x99 for 2500 mV, which is 2499.8 mV and so on the unsafe side. */
	assert_true(bq769x0_plan_trips(&usual, nominal, 1000, &plan));
	assert_memory_equal(plan.registers, ((uint8_t[]){ 0x8B, 0x5A, 0x50, 0xBF, 0x9A }), 5);
	assert_int_equal(plan.applied.overvoltage_mv, 4300);
	assert_int_equal(plan.applied.undervoltage_mv, 2506);
}

static void the_voltage_ranges_are_the_datasheets(void **state)
{
	struct bq769x0_plan plan;

	assert_true(bq769x0_plan_trips(&usual, nominal, 1000, &plan));
	assert_int_equal(plan.reach[TRIP_OV].least, 3133);
	assert_int_equal(plan.reach[TRIP_OV].most, 4690);
	assert_int_equal(plan.reach[TRIP_UV].least, 1565);
	assert_int_equal(plan.reach[TRIP_UV].most, 3123);
	assert_true(bq769x0_plan_trips(&usual, bench, 1000, &plan));
	assert_int_equal(plan.reach[TRIP_OV].least, 3137);
	assert_int_equal(plan.reach[TRIP_OV].most, 4674);
	assert_int_equal(plan.reach[TRIP_UV].least, 1590);
	assert_int_equal(plan.reach[TRIP_UV].most, 3127);
}

static void voltages_round_to_the_safe_side(void **state)
{
	struct afe_trips wanted = usual;
	struct bq769x0_plan plan;

	for (int32_t mv = 0; mv < 1000; mv++) {
		wanted.overvoltage_mv = 3400 + mv;
		wanted.undervoltage_mv = 2000 + mv;
		assert_true(bq769x0_plan_trips(&wanted, bench, 1000, &plan));
		assert_in_range(wanted.overvoltage_mv * 1000 -
		                        ((0x2008 + 16 * plan.registers[3]) * 377 + 45000),
		                0, 16 * 377 - 1);
		assert_in_range((0x1000 + 16 * plan.registers[4]) * 377 + 45000 -
		                        wanted.undervoltage_mv * 1000,
		                0, 16 * 377 - 1);
	}
}

static void currents_and_delays_round_down(void **state)
{
	struct afe_trips wanted = { 4300, 7999, 2500, 15999, 35999, 319, 55999, 199 };
	struct afe_trips expected = { 4300, 4000, 2506, 8000, 33000, 160, 44000, 100 };
	struct bq769x0_plan plan;

	assert_true(bq769x0_plan_trips(&wanted, nominal, 1000, &plan));
	assert_memory_equal(&plan.applied, &expected, sizeof(expected));

	/* The two share one range: 10 mV is only in the low one, and 150 mV only in the high. */
	wanted.overcurrent_ma = 10000;
	wanted.short_circuit_ma = 150000;
	assert_false(bq769x0_plan_trips(&wanted, nominal, 1000, &plan));
	assert_int_equal(plan.reach[TRIP_OCD].least, 17000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(writes_are_framed),
		cmocka_unit_test(every_byte_of_a_read_is_checked),
		cmocka_unit_test(cells_use_the_factory_trim),
		cmocka_unit_test(currents_are_signed),
		cmocka_unit_test(thermistor_codes_follow_the_table),
		cmocka_unit_test(cells_take_the_unshorted_inputs),
		cmocka_unit_test(the_datasheets_example_comes_out),
		cmocka_unit_test(the_voltage_ranges_are_the_datasheets),
		cmocka_unit_test(voltages_round_to_the_safe_side),
		cmocka_unit_test(currents_and_delays_round_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
