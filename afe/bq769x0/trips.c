#include "afe/bq769x0/trips.h"

#include "afe/bq769x0/registers.h"
#include "lib/base/numbers.h"

#define OV_BASE_CODE 0x2008
#define UV_BASE_CODE 0x1000
#define CODES_PER_STEP 16
#define STEP_MAX 255

struct ladder {
	size_t count;
	int32_t rungs[16];
};

/* The first two by RSNS, which picks the range of both at once. */
static const struct ladder scd_mv[2] = {
	{ 8, { 22, 33, 44, 56, 67, 78, 89, 100 } },
	{ 8, { 44, 67, 89, 111, 133, 155, 178, 200 } },
};
static const struct ladder ocd_mv[2] = {
	{ 16, { 8, 11, 14, 17, 19, 22, 25, 28, 31, 33, 36, 39, 42, 44, 47, 50 } },
	{ 16, { 17, 22, 28, 33, 39, 44, 50, 56, 61, 67, 72, 78, 83, 89, 94, 100 } },
};
static const struct ladder scd_delay_us = { 4, { 70, 100, 200, 400 } };
static const struct ladder ocd_delay_ms = { 8, { 8, 20, 40, 80, 160, 320, 640, 1280 } };
static const struct ladder ov_delay_ms = { 4, { 1000, 2000, 4000, 8000 } };
static const struct ladder uv_delay_ms = { 4, { 1000, 4000, 8000, 16000 } };

/* Returns the highest rung that does not exceed what is wanted. */
static unsigned climb(const struct ladder *ladder, int32_t wanted, int32_t *ret_applied,
                      struct bq769x0_reach *ret_reach)
{
	unsigned rung = 0;

	while (rung + 1 < ladder->count && ladder->rungs[rung + 1] <= wanted)
		rung++;
	*ret_applied = ladder->rungs[rung];
	ret_reach->least = ladder->rungs[0];
	ret_reach->most = ladder->rungs[ladder->count - 1];
	ret_reach->reached = wanted >= ret_reach->least && wanted <= ret_reach->most;
	return rung;
}

static struct ladder in_milliamperes(struct ladder ladder_mv, int32_t shunt_uohm)
{
	for (size_t i = 0; i < ladder_mv.count; i++)
		ladder_mv.rungs[i] = (int32_t)(ladder_mv.rungs[i] * INT64_C(1000000) / shunt_uohm);
	return ladder_mv;
}

static void plan_currents(const struct afe_trips *wanted, unsigned rsns, int32_t shunt_uohm,
                          struct bq769x0_plan *plan)
{
	struct ladder scd_ma = in_milliamperes(scd_mv[rsns], shunt_uohm);
	struct ladder ocd_ma = in_milliamperes(ocd_mv[rsns], shunt_uohm);
	struct afe_trips *applied = &plan->applied;

	unsigned scd =
		climb(&scd_ma, wanted->short_circuit_ma, &applied->short_circuit_ma, &plan->reach[TRIP_SCD]);
	unsigned ocd =
		climb(&ocd_ma, wanted->overcurrent_ma, &applied->overcurrent_ma, &plan->reach[TRIP_OCD]);
	unsigned scd_delay = climb(&scd_delay_us, wanted->short_circuit_delay_us,
	                           &applied->short_circuit_delay_us, &plan->reach[TRIP_SCD_DELAY]);
	unsigned ocd_delay = climb(&ocd_delay_ms, wanted->overcurrent_delay_ms,
	                           &applied->overcurrent_delay_ms, &plan->reach[TRIP_OCD_DELAY]);

	plan->registers[0] = (uint8_t)((rsns ? PROTECT1_RSNS : 0) | scd_delay << 3 | scd);
	plan->registers[1] = (uint8_t)(ocd_delay << 4 | ocd);
}

/* Higher is better: first the short circuit within reach, then the overcurrent, then how close both come. */
static double merit(const struct afe_trips *wanted, const struct bq769x0_plan *plan)
{
	if (!plan->reach[TRIP_SCD].reached)
		return 0;
	if (!plan->reach[TRIP_OCD].reached)
		return 1;
	return 2 + (double)plan->applied.short_circuit_ma / wanted->short_circuit_ma +
	       (double)plan->applied.overcurrent_ma / wanted->overcurrent_ma;
}

static uint8_t plan_voltage(struct bq769x0_trim trim, int32_t base_code, int64_t (*divide)(int64_t, int64_t),
                            int32_t wanted_mv, int32_t *ret_applied_mv, struct bq769x0_reach *ret_reach)
{
	int64_t base_uv = bq769x0_code_uv(trim, base_code);
	int64_t step_uv = (int64_t)CODES_PER_STEP * trim.gain_uv;
	int64_t steps = clamp_i64(divide((int64_t)wanted_mv * 1000 - base_uv, step_uv), 0, STEP_MAX);

	*ret_applied_mv = (int32_t)divide_nearest(base_uv + steps * step_uv, 1000);
	ret_reach->least = (int32_t)divide_up(base_uv, 1000);
	ret_reach->most = (int32_t)divide_down(base_uv + STEP_MAX * step_uv, 1000);
	ret_reach->reached = wanted_mv >= ret_reach->least && wanted_mv <= ret_reach->most;
	return (uint8_t)steps;
}

static void plan_voltages(const struct afe_trips *wanted, struct bq769x0_trim trim, struct bq769x0_plan *plan)
{
	struct afe_trips *applied = &plan->applied;

	unsigned ov_delay = climb(&ov_delay_ms, wanted->overvoltage_delay_ms, &applied->overvoltage_delay_ms,
	                          &plan->reach[TRIP_OV_DELAY]);
	unsigned uv_delay = climb(&uv_delay_ms, wanted->undervoltage_delay_ms,
	                          &applied->undervoltage_delay_ms, &plan->reach[TRIP_UV_DELAY]);

	plan->registers[2] = (uint8_t)(uv_delay << 6 | ov_delay << 4);
	plan->registers[3] = plan_voltage(trim, OV_BASE_CODE, divide_down, wanted->overvoltage_mv,
	                                  &applied->overvoltage_mv, &plan->reach[TRIP_OV]);
	plan->registers[4] = plan_voltage(trim, UV_BASE_CODE, divide_up, wanted->undervoltage_mv,
	                                  &applied->undervoltage_mv, &plan->reach[TRIP_UV]);
}

bool bq769x0_plan_trips(const struct afe_trips *wanted, struct bq769x0_trim trim, int32_t shunt_uohm,
                        struct bq769x0_plan *ret)
{
	struct bq769x0_plan low = { 0 }, high = { 0 };

	plan_currents(wanted, 0, shunt_uohm, &low);
	plan_currents(wanted, 1, shunt_uohm, &high);
	*ret = merit(wanted, &high) > merit(wanted, &low) ? high : low;
	ret->reach[TRIP_SCD].least = low.reach[TRIP_SCD].least;
	ret->reach[TRIP_SCD].most = high.reach[TRIP_SCD].most;
	plan_voltages(wanted, trim, ret);

	for (enum bq769x0_trip trip = 0; trip < TRIP_COUNT; trip++)
		if (!ret->reach[trip].reached)
			return false;
	return true;
}

static int32_t threshold_mv(struct bq769x0_trim trim, int32_t base_code, uint8_t steps)
{
	return (int32_t)divide_nearest(bq769x0_code_uv(trim, base_code + CODES_PER_STEP * steps), 1000);
}

struct afe_trips bq769x0_trips_of(const uint8_t registers[5], struct bq769x0_trim trim, int32_t shunt_uohm)
{
	bool rsns = registers[0] & PROTECT1_RSNS;

	return (struct afe_trips){
		.short_circuit_ma = in_milliamperes(scd_mv[rsns], shunt_uohm).rungs[registers[0] & 7],
		.short_circuit_delay_us = scd_delay_us.rungs[registers[0] >> 3 & 3],
		.overcurrent_ma = in_milliamperes(ocd_mv[rsns], shunt_uohm).rungs[registers[1] & 15],
		.overcurrent_delay_ms = ocd_delay_ms.rungs[registers[1] >> 4 & 7],
		.overvoltage_delay_ms = ov_delay_ms.rungs[registers[2] >> 4 & 3],
		.undervoltage_delay_ms = uv_delay_ms.rungs[registers[2] >> 6],
		.overvoltage_mv = threshold_mv(trim, OV_BASE_CODE, registers[3]),
		.undervoltage_mv = threshold_mv(trim, UV_BASE_CODE, registers[4]),
	};
}
