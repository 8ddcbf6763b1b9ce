/* bmsctl gauge setup: the parameters that follow from the pack. The proportions are those of TIDA-010030. */
#include <math.h>

#include "ctl/gauge/chip.h"
#include "lib/base/numbers.h"

#define CAPACITY_MAX_MAH 29000
#define CURRENT_MAX_MA 32000
#define SHUNT_MAX_UV 125000
#define BAT_PIN_MAX_MV 1000
#define DEADBAND_UV 15

/* A calibration moves a value by less than this share. One that is farther off is of another design. */
#define CALIBRATED_WITHIN 0.1

#define TI_PACK_CONFIGURATION 0x09D9

static const double nominal_mv[CHEMISTRY_COUNT] = {
	[CHEMISTRY_NMC] = 3670, [CHEMISTRY_NCA] = 3600, [CHEMISTRY_LFP] = 3200
};

/* The pack as the gauge is to see it. */
struct seen {
	double cells, divider, mah, shunt_mohm;
};

static void want(struct wish *wish, const char *name, double value)
{
	const struct parameter *chosen = parameter(name);

	wish_set(wish, chosen, fmax(chosen->min, fmin(value, chosen->max)));
}

static bool see_pack(struct job *job, const struct config *config, struct seen *ret)
{
	const struct gauge_config *gauge = &config->gauge;
	int64_t most_ma = max_i64(config->core.ratings[PATH_CHARGE].limit_ma,
	                          config->core.ratings[PATH_DISCHARGE].limit_ma);
	int64_t scale = max_i64(divide_up(config->pack.capacity_mah, CAPACITY_MAX_MAH),
	                        divide_up(most_ma, CURRENT_MAX_MA));
	int32_t shunt_uohm = gauge->shunt_uohm || config->current.sensor != SENSOR_AFE
	                             ? gauge->shunt_uohm
	                             : config->afe.shunt_uohm;
	double full_mv = (double)config->core.cell_count * config->core.levels[FAULT_CELL_OVERVOLTAGE].trip;

	if (gauge->divider_permille <= 0 || shunt_uohm == 0)
		return job_refuse(job, "[gauge] %s",
		                  shunt_uohm
		                          ? "divider is needed: both resistors together, over the lower one."
		                          : "shunt_uohm is needed.");
	if (full_mv * 1000 / gauge->divider_permille > BAT_PIN_MAX_MV)
		return job_refuse(
			job,
			"[gauge] divider puts %.0f mV on the BAT pin of a full pack, which takes %d. Aim at 900.",
			full_mv * 1000 / gauge->divider_permille, BAT_PIN_MAX_MV);
	if (gauge->current_scale < scale)
		return job_refuse(
			job,
			"the gauge counts to 29 Ah and 32 A. For this pack set [gauge] current_scale = %d, and restart bmsd.",
			(int)scale);
	if (most_ma * shunt_uohm / 1000 > SHUNT_MAX_UV)
		return job_refuse(job, "%d mA through %d uOhm is beyond the gauge's 125 mV.", (int)most_ma,
		                  shunt_uohm);

	/* Beyond 65 V, it is shown one cell. */
	double shrink = fmax(full_mv, gauge->divider_permille) > UINT16_MAX ? config->core.cell_count : 1;
	*ret = (struct seen){ config->core.cell_count / shrink, gauge->divider_permille / shrink,
		              (double)config->pack.capacity_mah / gauge->current_scale,
		              shunt_uohm / 1000.0 * gauge->current_scale };

	const struct parameter *gain = parameter("CC Gain");
	if (CC_GAIN_MOHM / ret->shunt_mohm < gain->min || CC_GAIN_MOHM / ret->shunt_mohm > gain->max)
		return job_refuse(
			job,
			"the shunt times [gauge] current_scale is %.3f mOhm, and the gauge takes %.3f to %.1f.",
			ret->shunt_mohm, CC_GAIN_MOHM / gain->max, CC_GAIN_MOHM / gain->min);
	return true;
}

static void want_capacities(struct wish *wish, const struct seen *seen, enum chemistry chemistry)
{
	static const struct {
		const char *name;
		double share;
	} by_capacity[] = {
		{ "Design Capacity", 1 },
		{ "CC Threshold", 0.9 },
		{ "SOH Load I", -0.3 },
		{ "SOC1 Set Threshold", 0.08 },
		{ "SOC1 Clear Threshold", 0.1 },
		{ "SOCF Set Threshold", 0.03 },
		{ "SOCF Clear Threshold", 0.05 },
		{ "Taper Current", 3.0 / 64 },
		{ "Chg Current Threshold", 1.0 / 64 },
		{ "Dsg Current Threshold", 3.0 / 256 },
		{ "Quit Current", 1.0 / 128 },
		{ "Res Current", 1.0 / 64 },
		{ "Sleep Current", 1.0 / 320 },
	};
	double cell_mwh = seen->mah * nominal_mv[chemistry] / 1000, parts = ceil(cell_mwh / INT16_MAX);

	for (size_t i = 0; i < ARRAY_LEN(by_capacity); i++)
		want(wish, by_capacity[i].name, by_capacity[i].share * seen->mah);
	want(wish, "Design Energy", cell_mwh / parts);
	want(wish, "Design Energy Scale", seen->cells * parts);
}

static void want_limits(struct wish *wish, const struct core_settings *core)
{
	static const char *const charge_voltages[] = { "Cell Charge Voltage T1-T2",
		                                       "Cell Charge Voltage T2-T3",
		                                       "Cell Charge Voltage T3-T4", "Cell V at Chg Term" };
	const struct level *high = &core->levels[FAULT_CELL_OVERVOLTAGE],
			   *low = &core->levels[FAULT_CELL_UNDERVOLTAGE];
	const struct level *charging = &core->levels[FAULT_CHARGE_OVERTEMPERATURE];
	const struct level *discharging = &core->levels[FAULT_DISCHARGE_OVERTEMPERATURE];

	/* Full is seen within 100 mV of this, so bmsd's own charge voltage is in the middle of that. */
	for (size_t i = 0; i < ARRAY_LEN(charge_voltages); i++)
		want(wish, charge_voltages[i], fmin(high->trip, core->ratings[PATH_CHARGE].cell_mv + 50));
	want(wish, "Cell Terminate Voltage", low->warn);
	want(wish, "Cell BL Set Volt Threshold", low->trip - 50);
	want(wish, "Cell BL Clear Volt Threshold", low->trip + 50);
	want(wish, "Cell BL Set Volt Time", ceil(low->delay_ms / 1000.0));
	want(wish, "Cell BH Set Volt Threshold", high->trip + 50);
	want(wish, "Cell BH Clear Volt Threshold", high->trip);
	want(wish, "Cell BH Volt Time", ceil(high->delay_ms / 1000.0));

	want(wish, "OT Chg", charging->trip / 100.0);
	want(wish, "OT Chg Recovery", charging->release / 100.0);
	want(wish, "OT Dsg", discharging->trip / 100.0);
	want(wish, "OT Dsg Recovery", discharging->release / 100.0);
	want(wish, "JEITA T1", core->levels[FAULT_CHARGE_UNDERTEMPERATURE].trip / 1000.0);
	want(wish, "JEITA T2", fmax(10, core->levels[FAULT_CHARGE_UNDERTEMPERATURE].trip / 1000.0));
	want(wish, "JEITA T3", fmin(45, charging->trip / 1000.0));
	want(wish, "JEITA T4", charging->trip / 1000.0);
}

static bool is_near(double value, double design)
{
	return fabs(value / design - 1) <= CALIBRATED_WITHIN;
}

/* What a calibration or a learning cycle has found is kept, where it suits this design. */
static void want_measuring(struct wish *wish, const struct image *now, const struct seen *seen,
                           const struct config *config)
{
	bool set_up = (unsigned)stored(now, "Pack Configuration") & PACK_VOLTSEL;
	bool keeps_divider = set_up && is_near(stored(now, "Voltage Divider"), seen->divider);
	double divider = keeps_divider ? stored(now, "Voltage Divider") : seen->divider,
	       gain = CC_GAIN_MOHM / seen->shunt_mohm;

	want(wish, "Pack Configuration",
	     TI_PACK_CONFIGURATION | (config->gauge.current_scale > 1 ? PACK_SCALED : 0));
	want(wish, "Pack Configuration B", 0xAF);
	want(wish, "Pack Configuration C", 0x33);
	want(wish, "Number of series cell", seen->cells);
	want(wish, "Voltage Divider", divider);
	want(wish, "Deadband", ceil(DEADBAND_UV / seen->shunt_mohm));
	if (!set_up || !is_near(stored(now, "CC Gain"), gain)) {
		want(wish, "CC Gain", gain);
		want(wish, "CC Delta", gain * CC_DELTA_PER_GAIN);
	}
	if (!((unsigned)stored(now, "Update Status") & (LEARNED_QMAX | LEARNED_ALL)) ||
	    stored(now, "Design Capacity") != round(seen->mah))
		want(wish, "Qmax Cell 0", seen->mah);

	/* TI's formula, which on its other reading would lock an LFP pack out at any charge. */
	want(wish, THRESHOLD,
	     floor(fmin(threshold_by_ti(seen->cells, divider),
	                fmax(FLASH_CELL_MV, config->core.levels[FAULT_CELL_UNDERVOLTAGE].trip))));
}

bool setup_is_done(struct job *job, const struct config *config)
{
	double cells = stored(&job->image, "Number of series cell");

	return ((unsigned)stored(&job->image, "Pack Configuration") & PACK_VOLTSEL &&
	        (cells == 1 || cells == config->core.cell_count) &&
	        is_near(stored(&job->image, "Design Capacity") * config->gauge.current_scale,
	                config->pack.capacity_mah)) ||
	       job_fail(job, "the gauge is not set up for this pack. Run 'bmsctl gauge setup' first.");
}

bool gauge_setup(struct job *job)
{
	const struct config *config = job_config(job);
	struct wish wish = { 0 };
	struct seen seen = { 0 };

	if (!config || !see_pack(job, config, &seen) || !keep_is_clear(job) ||
	    !chip_open(job, ACCESS_UNSEALED) || !chip_read_image(job))
		return false;
	want_capacities(&wish, &seen, (enum chemistry)config->pack.chemistry);
	want_limits(&wish, &config->core);
	want_measuring(&wish, &job->image, &seen, config);

	bool uncalibrated = wish_changes(&wish, parameter("Voltage Divider"), &job->image) ||
	                    wish_changes(&wish, parameter("CC Gain"), &job->image);
	if (seen.cells != config->core.cell_count)
		puts("The pack is beyond the gauge's 65 V, so it is set up to read one cell's share.");
	if (!change_make(job, &wish, NULL))
		return false;
	if (uncalibrated && !job->dry_run)
		puts("Next: 'bmsctl gauge calibrate'. This has not set the chemistry, whose tables come only with an image.");
	return true;
}
