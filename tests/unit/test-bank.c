/* A rack, from its members' own register maps to its status. */
#include "daemon/bank/compose.h"
#include "daemon/can/inverter.h"
#include "daemon/modbus/map.h"
#include "lib/status/values.h"
#include "tests/unit/support.h"

#include <errno.h>

static struct config config;
static struct bank_state bank;
static struct status packs[2], rack;
static struct poll polls[MEMBERS_MAX];
static bool frozen[2];
static uint64_t now_us;

static void make_pack(struct status *pack, int32_t ah, int32_t percent)
{
	status_clear(pack);
	pack->state = STATE_IDLE;
	pack->parallel = true;
	pack->members_total = pack->uptime_s = pack->current_ma = 0;
	pack->pack_mv = 49500;
	pack->cell_min_mv = pack->cell_max_mv = 3300;
	pack->temp_min_mdegc = pack->temp_mean_mdegc = pack->temp_max_mdegc = 25000;
	pack->full_mah = ah * 1000;
	pack->remaining_mah = ah * percent * 10;
	pack->charge_phase = PHASE_BULK;
	pack->ceiling_mv = 52500;
	pack->paths[PATH_CHARGE] = (struct status_path){ .on = true, .ceiling_ma = 50000, .limit_mv = 52500 };
	pack->paths[PATH_DISCHARGE] =
		(struct status_path){ .on = true, .ceiling_ma = 100000, .limit_mv = 45000 };
}

static void run_s(unsigned seconds)
{
	static const struct report outside[FAULT_COUNT];

	for (unsigned step = 0; step < seconds; step++) {
		now_us += US_PER_S;
		for (unsigned i = 0; i < 2; i++) {
			if (frozen[i])
				continue;
			assert_true(map_read(&packs[i], 0, MEMBER_REGISTERS, polls[i].registers));
			polls[i].moved_us = now_us;
		}
		bank_compose(&bank, &config, polls, outside, now_us, &rack);
	}
}

static int set_up(void **state)
{
	config = PROFILE("rack", "member-3.name=", "member-4.name=", NULL);
	memset(&bank, 0, sizeof(bank));
	memset(polls, 0, sizeof(polls));
	frozen[0] = frozen[1] = false;
	make_pack(&packs[0], 280, 20);
	make_pack(&packs[1], 600, 80);
	return 0;
}

static void trip(struct status *pack, enum fault fault)
{
	status_add_fault(&pack->faults, fault);
	pack->state = STATE_FAULT;
	for (enum path path = 0; path < PATH_COUNT; path++)
		if (fault_defs[fault].blocks & BIT(path))
			pack->paths[path].on = pack->paths[path].ceiling_ma = 0;
}

static void draw(int32_t first_ma, int32_t second_ma)
{
	packs[0].current_ma = -first_ma;
	packs[1].current_ma = -second_ma;
}

static const char *warning(const char *name)
{
	const struct status_fault *found = status_find_fault(&rack.warnings, name);

	return found ? found->message : "";
}

#define CHARGE rack.paths[PATH_CHARGE]
#define DISCHARGE rack.paths[PATH_DISCHARGE]

static void charge_is_weighted_by_capacity(void **state)
{
	run_s(1);
	assert_int_equal(rack.soc_permille, 609);
	assert_int_equal(rack.full_mah, 880000);
	assert_int_equal(rack.state, STATE_IDLE);
	assert_int_equal(rack.warnings.count, 0);

	draw(28000, 60000);
	run_s(1);
	assert_int_equal(rack.current_ma, -88000);
	assert_int_equal(rack.to_empty_min, 536 * 60 / 88);
}

static void the_limit_is_where_the_first_pack_reaches_its_own(void **state)
{
	run_s(1);
	assert_int_equal(DISCHARGE.limit_ma, 85000 * 880 / 600);
	assert_string_equal(DISCHARGE.limit_ma_reason, "the share of shelf-2");

	packs[0].paths[PATH_CHARGE].ceiling_ma = 10000;
	run_s(1);
	assert_int_equal(CHARGE.limit_ma, 8500 * 880 / 280);
	assert_string_equal(CHARGE.limit_ma_reason, "the share of shelf-1");

	packs[0].paths[PATH_DISCHARGE].ceiling_ma = packs[1].paths[PATH_DISCHARGE].ceiling_ma = 900000;
	run_s(1);
	assert_string_equal(DISCHARGE.limit_ma_reason, "rising slowly");
	run_s(20);
	assert_int_equal(DISCHARGE.limit_ma, 300000);
}

/* An obedient inverter, and a pack with a third of the capacity that takes nine tenths of the current. */
static void a_pack_that_takes_more_than_its_share_is_kept_within_its_limit(void **state)
{
	for (unsigned i = 0; i < 200; i++) {
		run_s(1);
		draw(DISCHARGE.limit_ma * 9 / 10, DISCHARGE.limit_ma / 10);
	}
	assert_near(-packs[0].current_ma, 85000, 500);
}

static void a_faulty_pack_loses_its_share_and_is_named(void **state)
{
	trip(&packs[1], FAULT_CELL_OVERVOLTAGE);
	run_s(1);
	assert_int_equal(CHARGE.limit_ma, 50000);
	assert_int_equal(DISCHARGE.limit_ma, 85000 * 880 / 600);
	assert_int_equal(rack.faults.count, 0);
	assert_contains(warning("member-out"), "shelf-2 (cell-overvoltage)");
	assert_int_equal(rack.soc_permille, 609);

	trip(&packs[1], FAULT_CELL_SENSOR);
	run_s(1);
	assert_int_equal(DISCHARGE.limit_ma, 100000);
	assert_int_equal(rack.soc_permille, 200);

	trip(&packs[0], FAULT_CHARGE_UNDERTEMPERATURE);
	run_s(1);
	assert_int_equal(rack.state, STATE_FAULT);
	assert_non_null(status_find_fault(&rack.faults, "charge-undertemperature"));
	assert_int_equal(CHARGE.limit_ma, 0);
	assert_int_equal(DISCHARGE.limit_ma, 100000);
}

static void a_silent_pack_loses_its_share_but_a_lost_answer_is_ridden_through(void **state)
{
	struct nameplate nameplate = nameplate_of(&config);
	struct can_frame frames[INVERTER_FRAMES_MAX];

	run_s(1);
	frozen[0] = true;
	polls[0].failures = 2;
	polls[0].error = ETIMEDOUT;
	run_s(4);
	assert_int_equal(rack.members_out.count, 0);
	run_s(1);
	assert_contains(warning("member-silent"), "shelf-1 (Connection timed out)");
	assert_int_equal(DISCHARGE.limit_ma, 100000);
	assert_int_equal(rack.members.items[0].soc_permille, STATUS_UNKNOWN);

	config.can.dialect = DIALECT_VICTRON;
	inverter_encode(&config.can, &nameplate, &rack, frames);
	assert_int_equal(frames[9].can_id, 0x372);
	assert_memory_equal(frames[9].data, ((uint8_t[]){ 1, 0, 0, 0, 0, 0, 1, 0 }), 8);

	frozen[1] = true;
	run_s(5);
	assert_contains(warning("member-silent"), "shelf-2 (its readings stand still)");
	assert_string_equal(rack.faults.items[0].name, "no-members");
	assert_int_equal(CHARGE.limit_ma + DISCHARGE.limit_ma, 0);
	assert_int_equal(CHARGE.limit_mv, 49650);
	assert_int_equal(rack.soc_permille, STATUS_UNKNOWN);
}

static void a_pack_of_other_cells_or_with_no_guard_is_named(void **state)
{
	packs[0].parallel = false;
	packs[1].pack_mv = 16 * 3300;
	run_s(1);
	assert_contains(warning("member-unguarded"), "shelf-1. ");
	assert_contains(warning("member-silent"), "shelf-2 (it does not have 15 cells)");
}

static void nothing_is_claimed_until_every_pack_has_had_its_chance(void **state)
{
	frozen[1] = true;
	run_s(10);
	assert_int_equal(rack.state, STATE_STARTING);
	assert_int_equal(rack.soc_permille, STATUS_UNKNOWN);
	assert_int_equal(rack.mains_source, MAINS_UNKNOWN);
	assert_false(rack.battery_low);
	run_s(1);
	assert_int_equal(DISCHARGE.limit_ma, 100000);
}

static void reach_float(struct status *pack)
{
	pack->charge_phase = PHASE_FLOAT;
	pack->paths[PATH_CHARGE].limit_mv = 15 * 3375;
}

static void the_first_full_pack_does_not_cut_the_charge_short(void **state)
{
	packs[1].charge_phase = PHASE_ABSORPTION;
	reach_float(&packs[0]);
	run_s(600);
	assert_int_equal(rack.charge_phase, PHASE_ABSORPTION);
	assert_int_equal(CHARGE.limit_mv, 52500);

	packs[0].ceiling_mv = 52000;
	run_s(1);
	assert_int_equal(CHARGE.limit_mv, 52000);
	assert_string_equal(CHARGE.limit_mv_reason, "set by shelf-1");

	reach_float(&packs[1]);
	run_s(1);
	assert_int_equal(rack.charge_phase, PHASE_FLOAT);
	assert_int_equal(CHARGE.limit_mv, 52000 - 30);
	run_s(60);
	assert_int_equal(CHARGE.limit_mv, 15 * 3375);

	/* As when one pack's bmsd restarts. */
	make_pack(&packs[0], 280, 100);
	run_s(60);
	assert_int_equal(CHARGE.limit_mv, 15 * 3375);
	make_pack(&packs[1], 600, 85);
	run_s(1);
	assert_int_equal(rack.charge_phase, PHASE_BULK);
}

static void nor_does_it_wait_for_ever(void **state)
{
	reach_float(&packs[0]);
	run_s(119 * 60);
	assert_int_equal(rack.charge_phase, PHASE_ABSORPTION);
	run_s(61);
	assert_int_equal(rack.charge_phase, PHASE_FLOAT);
}

static void one_fading_pack_neither_stops_the_load_nor_shuts_it_down(void **state)
{
	packs[0].battery_low = true;
	draw(20000, 50000);
	run_s(20);
	packs[0].paths[PATH_DISCHARGE].ceiling_ma = 0;
	run_s(20);
	assert_near(DISCHARGE.limit_ma, 100000, 3000);
	assert_true(rack.on_battery);
	assert_false(rack.battery_low);

	packs[1].paths[PATH_DISCHARGE].ceiling_ma = 80000;
	run_s(4);
	assert_true(rack.battery_low);
}

static void a_pack_that_only_waits_is_no_reserve(void **state)
{
	packs[1].state = STATE_WAITING;
	packs[1].paths[PATH_CHARGE].on = packs[1].paths[PATH_DISCHARGE].on = false;
	packs[1].paths[PATH_CHARGE].ceiling_ma = packs[1].paths[PATH_DISCHARGE].ceiling_ma = 0;
	run_s(5);
	assert_int_equal(rack.soc_permille, 609);
	assert_true(rack.battery_low);
}

static void an_open_pack_that_asks_for_a_charger_is_heeded_only_when_alone(void **state)
{
	packs[0].paths[PATH_CHARGE] = (struct status_path){ .ceiling_ma = 640, .limit_mv = 30000 };
	run_s(1);
	assert_int_equal(CHARGE.limit_mv, 52500);
	assert_int_equal(CHARGE.limit_ma, 50000);
	trip(&packs[1], FAULT_CELL_SENSOR);
	run_s(1);
	assert_int_equal(CHARGE.limit_mv, 30000);
	assert_int_equal(CHARGE.limit_ma, 640);
}

static void a_light_load_is_an_outage_and_levelling_is_none(void **state)
{
	draw(5000, -4700);
	run_s(20);
	assert_false(rack.on_battery);
	draw(400, 800);
	run_s(6);
	assert_true(rack.on_battery);
}

static void any_packs_input_tells_of_an_outage(void **state)
{
	packs[0].mains_source = packs[1].mains_source = MAINS_BY_INPUT;
	draw(14000, 30000);
	run_s(20);
	assert_false(rack.on_battery);
	packs[0].on_battery = true;
	run_s(1);
	assert_true(rack.on_battery);
	packs[0].on_battery = false;
	packs[1].on_battery = true;
	run_s(20);
	assert_true(rack.on_battery);
}

static void the_time_to_full_begins_anew_when_the_current_turns(void **state)
{
	draw(20000, 50000);
	run_s(20);
	draw(-14000, -30000);
	run_s(1);
	assert_int_equal(rack.flow, FLOW_CHARGING);
	assert_int_equal(rack.to_full_min, (280 * 80 + 600 * 20) * 60 / 100 / 44);
	assert_int_equal(rack.to_empty_min, STATUS_UNKNOWN);
}

static void the_highest_cut_off_of_any_pack_is_the_racks(void **state)
{
	packs[1].paths[PATH_DISCHARGE].limit_mv = 47000;
	run_s(1);
	assert_int_equal(DISCHARGE.limit_mv, 47000);
}

static void with_no_pack_heard_yet_nothing_is_made_up(void **state)
{
	frozen[0] = frozen[1] = true;
	run_s(2);
	assert_int_equal(CHARGE.limit_mv, 15 * config.core.ratings[PATH_CHARGE].cell_mv);
	assert_false(rack.battery_low);
}

static void the_battery_is_low_once_every_pack_is(void **state)
{
	draw(20000, 50000);
	packs[0].battery_low = true;
	run_s(20);
	assert_false(rack.battery_low);
	packs[1].battery_low = true;
	run_s(4);
	assert_true(rack.battery_low);
}

static void a_pack_that_warns_of_its_end_fades_but_not_for_any_warning(void **state)
{
	draw(1000, 2000);
	status_add_fault(&packs[0].warnings, FAULT_CAN_DOWN);
	run_s(20);
	assert_false(bank_is_fading(&bank.bank, bank.members.for_core, 0));
	status_add_fault(&packs[0].warnings, FAULT_CELL_UNDERVOLTAGE);
	packs[1].paths[PATH_DISCHARGE].ceiling_ma = 80000;
	run_s(20);
	assert_true(bank_is_fading(&bank.bank, bank.members.for_core, 0));
	assert_false(rack.battery_low); /* the load is far below the limit */
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup(name, set_up)
	const struct CMUnitTest tests[] = {
		TEST(charge_is_weighted_by_capacity),
		TEST(the_limit_is_where_the_first_pack_reaches_its_own),
		TEST(a_pack_that_takes_more_than_its_share_is_kept_within_its_limit),
		TEST(a_faulty_pack_loses_its_share_and_is_named),
		TEST(a_silent_pack_loses_its_share_but_a_lost_answer_is_ridden_through),
		TEST(a_pack_of_other_cells_or_with_no_guard_is_named),
		TEST(nothing_is_claimed_until_every_pack_has_had_its_chance),
		TEST(the_first_full_pack_does_not_cut_the_charge_short),
		TEST(nor_does_it_wait_for_ever),
		TEST(one_fading_pack_neither_stops_the_load_nor_shuts_it_down),
		TEST(a_pack_that_only_waits_is_no_reserve),
		TEST(an_open_pack_that_asks_for_a_charger_is_heeded_only_when_alone),
		TEST(a_light_load_is_an_outage_and_levelling_is_none),
		TEST(any_packs_input_tells_of_an_outage),
		TEST(the_time_to_full_begins_anew_when_the_current_turns),
		TEST(the_highest_cut_off_of_any_pack_is_the_racks),
		TEST(with_no_pack_heard_yet_nothing_is_made_up),
		TEST(the_battery_is_low_once_every_pack_is),
		TEST(a_pack_that_warns_of_its_end_fades_but_not_for_any_warning),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
