/* SunSpec's scale factors, states and events. The system tests walk the models. */
#include "daemon/modbus/sunspec/sunspec.h"
#include "tests/unit/support.h"

#define BATTERY 40070
#define MODULE 40258

enum offset {
	AH = 2,
	WH,
	SOC = 11,
	CHARGE_STATUS = 16,
	STATE = 22,
	EVENTS = 26,
	OWN_EVENTS_1 = 30,
	OWN_EVENTS_2 = 32,
	VOLTS = 34,
	VOLTS_MAX,
	VOLTS_MIN,
	AMPERES = 44,
	CHARGE_MAX,
	WATTS = 47,
	AH_SF = 52,
	WH_SF,
	V_SF = 59,
	A_SF = 61,
	W_SF = 63,
};

static struct config config;
static struct status status;

static bool read_from(const struct status *from, unsigned address, unsigned count, uint16_t *ret)
{
	struct sunspec sunspec = sunspec_of(&config);

	return sunspec_read(&(struct sunspec_view){ &sunspec, from, nameplate_of(&config), false }, address,
	                    count, ret);
}

static uint16_t at(unsigned address)
{
	uint16_t value;

	assert_true(read_from(&status, address, 1, &value));
	return value;
}

static uint32_t at_32(unsigned address)
{
	return (uint32_t)at(address) << 16 | at(address + 1);
}

static void fill(unsigned cells)
{
	status = (struct status){ .cells_mv.count = cells, .pack_mv = 3300 * (int32_t)cells };
	for (unsigned i = 0; i < cells; i++)
		status.cells_mv.values[i] = 3000 + (int32_t)i;
}

static void sixteen_cells_end_where_the_reference_client_found_them(void **state)
{
	uint16_t three[3];

	config = PROFILE("lfp-15s", NULL);
	fill(16);
	assert_int_equal(at_32(40000), 0x53756E53);
	assert_int_equal(at_32(40002), 1 << 16 | 66);
	assert_int_equal(at_32(40070), 802 << 16 | 62);
	assert_int_equal(at_32(40134), 803 << 16 | 58);
	assert_int_equal(at_32(40194), 804 << 16 | 62);
	assert_int_equal(at_32(40258), 805 << 16 | 106);
	assert_int_equal(at_32(40366), 0xFFFF0000);
	assert_false(read_from(&status, 40366, 3, three));
}

static void a_read_may_start_and_stop_anywhere(void **state)
{
	uint16_t part[125];

	config = PROFILE("lfp-15s", NULL);
	fill(30);
	status.balancing = (struct status_list){ 2, { 3, 30 } };
	for (unsigned first = 40000; first + 125 <= MODULE + 44 + 4 * 30 + 2; first += 13) {
		memset(part, 0x55, sizeof(part));
		assert_true(read_from(&status, first, 125, part));
		for (unsigned i = 0; i < 125; i++)
			assert_int_equal(part[i], at(first + i));
	}
	assert_int_equal(at_32(MODULE + 44 + 4 * 29 + 2), 1);
	assert_int_equal(at_32(MODULE + 44 + 4 * 28 + 2), 0);
}

static void a_large_rack_gets_coarser_factors(void **state)
{
	config = PROFILE("lfp-15s", NULL);
	config.core.cell_count = 306;
	config.pack.capacity_mah = 900000;
	config.core.levels[FAULT_DISCHARGE_OVERCURRENT].trip = 600000;
	fill(306);
	status.current_ma = -550000;

	assert_int_equal((int16_t)at(BATTERY + V_SF), -1);
	assert_int_equal(at(BATTERY + VOLTS), 10098);
	assert_int_equal((int16_t)at(BATTERY + A_SF), -1);
	assert_int_equal(at(BATTERY + AMPERES), 5500);
	assert_int_equal(at(BATTERY + W_SF), 2);
	assert_int_equal(at(BATTERY + WATTS), 5554);
	assert_int_equal((int16_t)at(BATTERY + AH_SF), -1);
	assert_int_equal(at(BATTERY + AH), 9000);
	assert_int_equal(at(BATTERY + WH_SF), 2);
	assert_int_equal(at(BATTERY + WH), 8813);
	assert_int_equal(at(MODULE + 44 + 4 * 305), 3305);
}

static void values_are_clamped_rounded_safely_or_not_implemented(void **state)
{
	config = PROFILE("lfp-15s", NULL);
	fill(15);
	status.current_ma = 2000000;
	status.paths[PATH_CHARGE] = (struct status_path){ .limit_mv = 52499, .limit_ma = 9999 };
	status.paths[PATH_DISCHARGE].limit_mv = 45001;
	assert_int_equal((int16_t)at(BATTERY + AMPERES), -32767);
	assert_int_equal((int16_t)at(BATTERY + WATTS), -32767);
	assert_int_equal(at(BATTERY + VOLTS_MAX), 5249);
	assert_int_equal(at(BATTERY + VOLTS_MIN), 4501);
	assert_int_equal(at(BATTERY + CHARGE_MAX), 999);

	config.sunspec.positive = POSITIVE_CHARGING;
	status.pack_mv = 700000;
	assert_int_equal(at(BATTERY + AMPERES), 32767);
	assert_int_equal(at(BATTERY + VOLTS), 65534);

	status.pack_mv = status.soc_permille = status.cells_mv.values[1] = STATUS_UNKNOWN;
	assert_int_equal(at(BATTERY + VOLTS), 0xFFFF);
	assert_int_equal(at(BATTERY + WATTS), 0x8000);
	assert_int_equal(at(BATTERY + SOC), 0xFFFF);
	assert_int_equal(at(MODULE + 44), 3000);
	assert_int_equal(at(MODULE + 48), 0xFFFF);
}

static void each_trouble_has_its_state_and_event(void **state)
{
	static const struct {
		const char *key, *value;
		unsigned bank_state, charge_status;
		uint32_t events, own;
	} cases[] = {
		{ "current_ma", "0", 3, 6, 0, 0 },
		{ "current_ma", "9000", 3, 4, 0, 0 },
		{ "current_ma", "-9000", 3, 3, 0, 0 },
		{ "cell.1.mv", "3620", 3, 6, BIT(10), BIT(FAULT_CELL_OVERVOLTAGE) },
		{ "cell.1.mv", "3700", 5, 6, BIT(9), BIT(FAULT_CELL_OVERVOLTAGE) },
		{ "cell.1.mv", "2400", 5, 2, BIT(11) | BIT(14) | BIT(26) /* ship-soon */,
		  BIT(FAULT_CELL_UNDERVOLTAGE) },
		{ "temp.1.c", "-5", 3, 6, BIT(3), BIT(FAULT_CHARGE_UNDERTEMPERATURE) },
		{ "temp.1.c", "70", 99, 1, BIT(1) | BIT(14),
		  BIT(FAULT_CHARGE_OVERTEMPERATURE) | BIT(FAULT_DISCHARGE_OVERTEMPERATURE) },
		{ "current_ma", "70000", 3, 6, BIT(5), BIT(FAULT_CHARGE_OVERCURRENT) },
		{ "current_ma", "-900000", 3, 6, BIT(7) | BIT(14), BIT(FAULT_SHORT_CIRCUIT) },
		{ "temp.1.c", "open", 99, 1, BIT(25) | BIT(14), BIT(FAULT_TEMPERATURE_SENSOR) },
		{ "afe.link", "silent", 99, 0xFFFF, BIT(0) | BIT(14), BIT(FAULT_AFE_SILENT) },
	};

	config = PROFILE("lfp-15s", NULL);
	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct rig *rig = rig_started(config);

		rig_set(rig, cases[i].key, cases[i].value);
		rig_run_ms(rig, 9000);
		status = *rig_status(rig);
		assert_int_equal(at_32(BATTERY + OWN_EVENTS_1), cases[i].own);
		assert_int_equal(at_32(BATTERY + EVENTS), cases[i].events);
		assert_int_equal(at(BATTERY + STATE), cases[i].bank_state);
		assert_int_equal(at(BATTERY + CHARGE_STATUS), cases[i].charge_status);
	}

	status.warnings = (struct status_faults){ 1, { { .name = "latches-lost" } } };
	assert_int_equal(at_32(BATTERY + OWN_EVENTS_2), BIT(FAULT_LATCHES_LOST - 31));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(sixteen_cells_end_where_the_reference_client_found_them),
		cmocka_unit_test(a_read_may_start_and_stop_anywhere),
		cmocka_unit_test(a_large_rack_gets_coarser_factors),
		cmocka_unit_test(values_are_clamped_rounded_safely_or_not_implemented),
		cmocka_unit_test(each_trouble_has_its_state_and_event),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
