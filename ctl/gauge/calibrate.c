/* bmsctl gauge calibrate: from what the gauge reads and what the user has measured. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "ctl/gauge/chip.h"
#include "lib/core/readings.h"

#define SAMPLES 3
#define SAMPLE_MS 1050

/* Parts are off by a percent or two. More than this is a slip of the hand, or a gauge that is not set up. */
#define PLAUSIBLE_SHARE 0.15
#define AGAINST_BMSD_SHARE 0.03 /* whose own reading of the cells is far better than that */

#define STEADY_MV_SHARE 0.003
#define STEADY_MA_SHARE 0.02
#define LEAST_MA 200 /* as the gauge reads it, for steps of half a percent */

#define POLL_MS 100
#define START_MS 3000
#define RUN_MS 60000
#define SAVE_MS 500

struct measured {
	double mv, ma, decidegrees;
	double mv_spread, ma_spread;
};

static bool measure(struct job *job, struct measured *ret)
{
	struct gauge_readings each, first;

	*ret = (struct measured){ 0 };
	for (unsigned i = 0; i < SAMPLES; i++) {
		chip_wait(job, SAMPLE_MS);
		if (!chip_measure(job, &each))
			return false;
		first = i ? first : each;
		ret->mv += (double)each.mv / SAMPLES;
		ret->ma += (double)each.ma / SAMPLES;
		ret->decidegrees += (double)each.decidegrees / SAMPLES;
		ret->mv_spread = fmax(ret->mv_spread, abs(each.mv - first.mv));
		ret->ma_spread = fmax(ret->ma_spread, abs(each.ma - first.ma));
	}
	return true;
}

static bool is_within(double value, double reference, double share)
{
	return fabs(value - reference) <= share * fabs(reference);
}

static bool calibrate_voltage(struct job *job, const struct config *config, const struct measured *read,
                              double true_mv, struct wish *wish)
{
	double cells = fmax(stored(&job->image, "Number of series cell"), 1),
	       shrink = config->core.cell_count / cells;
	double divider = stored(&job->image, "Voltage Divider") * true_mv / (read->mv * shrink);
	const struct status *pack = job->port->pack(job->port);

	printf("The gauge reads %.0f mV, and you have measured %.0f.\n", read->mv * shrink, true_mv);
	if (pack && pack->pack_mv != STATUS_UNKNOWN && !is_within(true_mv, pack->pack_mv, AGAINST_BMSD_SHARE))
		return job_refuse(job, "%.0f mV is implausible: the cells add up to %d. Nothing was changed.",
		                  true_mv, pack->pack_mv);
	if (!is_within(read->mv * shrink, true_mv, PLAUSIBLE_SHARE))
		return job_refuse(
			job,
			"%.0f mV is implausibly far from that. Check it, and [gauge] divider. Nothing was changed.",
			true_mv);
	if (read->mv_spread > STEADY_MV_SHARE * read->mv)
		return job_fail(job, "the voltage moved by %.0f mV meanwhile. Let the pack rest.",
		                read->mv_spread * shrink);
	if (round(divider) > UINT16_MAX)
		return job_fail(
			job,
			"that needs a Voltage Divider of %.0f, and the gauge stops at 65535. Set [gauge] divider = %.3f, and run 'setup' again.",
			divider, divider * shrink / 1000);

	wish_set(wish, parameter("Voltage Divider"), divider);
	wish_set(wish, parameter(THRESHOLD),
	         fmin(stored(&job->image, THRESHOLD), floor(threshold_by_ti(cells, divider))));
	return true;
}

static bool calibrate_current(struct job *job, const struct config *config, const struct measured *read,
                              double true_ma, struct wish *wish)
{
	int32_t scale = config->gauge.current_scale;

	printf("The gauge reads %.0f mA, and you have measured %.0f.\n", read->ma * scale, true_ma);
	if (fabs(true_ma) < LEAST_MA * scale)
		return job_refuse(job, "%.0f mA is too little to calibrate by. Use %d or more.", true_ma,
		                  LEAST_MA * scale);
	if (read->ma * true_ma < 0)
		return job_refuse(job, "the signs differ: a discharge is negative. Nothing was changed.");
	if (!is_within(read->ma * scale, true_ma, PLAUSIBLE_SHARE))
		return job_refuse(
			job,
			"%.0f mA is implausibly far from that. Check that it flows now, and [gauge] shunt_uohm. Nothing was changed.",
			true_ma);
	if (read->ma_spread > STEADY_MA_SHARE * fabs(read->ma))
		return job_fail(job, "the current moved by %.0f mA meanwhile. Use a steady load.",
		                read->ma_spread * scale);

	wish_set(wish, parameter("CC Gain"), stored(&job->image, "CC Gain") * true_ma / (read->ma * scale));
	wish_set(wish, parameter("CC Delta"), stored(&job->image, "CC Delta") * true_ma / (read->ma * scale));
	return true;
}

static bool calibrate_temperature(struct job *job, const struct config *config, const struct measured *read,
                                  double true_decidegrees, struct wish *wish)
{
	bool external = (unsigned)stored(&job->image, "Pack Configuration") & PACK_TEMPS;
	const struct parameter *offset = parameter(external ? "Ext Temp Offset" : "Int Temp Offset");
	double decidegrees = value_get(&job->image, offset) + true_decidegrees - read->decidegrees;

	(void)config;
	printf("The gauge reads %.1f °C, and you have measured %.1f.\n", read->decidegrees / 10,
	       true_decidegrees / 10);
	if (decidegrees < offset->min || decidegrees > offset->max)
		return job_refuse(
			job,
			"an offset of %.1f degrees is implausible. Check the thermistor. Nothing was changed.",
			decidegrees / 10);
	wish_set(wish, offset, decidegrees);
	return true;
}

/* *ret: whether the bits were seen so within that time. */
static bool await_status(struct job *job, unsigned bits, bool any_set, unsigned ms, bool *ret)
{
	unsigned status;

	*ret = false;
	for (unsigned waited_ms = 0; waited_ms < ms && !*ret; waited_ms += POLL_MS) {
		chip_wait(job, POLL_MS);
		if (!chip_ask(job, SUBCOMMAND_STATUS, &status))
			return false;
		*ret = ((status & bits) != 0) == any_set;
	}
	return true;
}

/* Whether a run needs calibration mode is not confirmed, so that is entered only if it does not begin
 * without. */
static bool run_offset(struct job *job, enum gauge_subcommand subcommand, unsigned busy, const char *name)
{
	bool began = false, entered, ended;

	printf("Measuring the %s offset...\n", name);
	for (unsigned round = 0; round < 2 && !began; round++)
		if ((round && !chip_set_calibration_mode(job, true, &entered)) ||
		    !chip_order(job, subcommand) || !await_status(job, busy, true, START_MS, &began))
			return false;
	if (!began)
		return job_fail(job, "the gauge does not begin to measure it.");
	if (!await_status(job, STATUS_CCA | STATUS_BCA, false, RUN_MS, &ended))
		return false;
	if (!ended)
		return job_fail(job, "the gauge has not finished in a minute.");

	bool saved = chip_order(job, SUBCOMMAND_CC_OFFSET_SAVE);
	chip_wait(job, SAVE_MS);
	return saved;
}

static bool calibrate_offsets(struct job *job, const struct config *config, const struct measured *read)
{
	const struct status *pack = job->port->pack(job->port);
	double read_ma = read->ma * config->gauge.current_scale;
	struct wish as_before = { 0 }, found = { 0 };
	struct image before = job->image;
	bool left;

	/* bmsd has a sensor of its own. Without it, only what no offset could explain is refused. */
	if (pack && pack->current_ma != STATUS_UNKNOWN ? pack->flow != FLOW_NONE : fabs(read->ma) >= LEAST_MA)
		return job_fail(job, "a current of %.0f mA flows. Take the load and the charger off.",
		                read_ma);
	if (job->dry_run)
		return printf("The gauge reads %.0f mA. Nothing was measured, as this is a dry run.\n",
		              read_ma) >= 0;

	/* Calibration mode may leave its mark there. */
	wish_copy(&as_before, parameter("Pack Configuration"), &before);
	if (!keep_backup(job) || !keep_change(job, &as_before, true) ||
	    !run_offset(job, SUBCOMMAND_CC_OFFSET, STATUS_CCA, "counter's") ||
	    !run_offset(job, SUBCOMMAND_BOARD_OFFSET, STATUS_BCA, "board's") ||
	    !chip_set_calibration_mode(job, false, &left) || !chip_read_image(job))
		return false;

	wish_copy(&found, parameter("CC Offset"), &job->image);
	wish_copy(&found, parameter("Board Offset"), &job->image);
	if (!change_show(&before, &found))
		puts("The offsets are as they were.");
	return change_carry_out(job, &as_before);
}

static const struct quantity_def {
	const char *name, *example;
	const char *unit, *big_unit; /* the second is a thousand of the first */
	double per_unit;
	bool (*calibrate)(struct job *job, const struct config *config, const struct measured *read,
	                  double truth, struct wish *wish);
} quantities[] = {
	{ "voltage", "49790 or 49.79V", "mV", "V", 1, calibrate_voltage },
	{ "current", "-2000 or -2A", "mA", "A", 1, calibrate_current },
	{ "temperature", "23.5", "C", NULL, 10, calibrate_temperature },
	{ .name = "offsets" },
};

static bool parse_truth(struct job *job, const struct quantity_def *def, double *ret)
{
	char *end = NULL;

	*ret = job->word_count == 2 ? strtod(job->words[1], &end) * def->per_unit : NAN;
	if (end && end != job->words[1] && fabs(*ret) < 1e9) {
		end += strspn(end, " ");
		end += strncmp(end, "°", strlen("°")) == 0 ? strlen("°") : 0;
		if (!*end || strcasecmp(end, def->unit) == 0)
			return true;
		if (def->big_unit && strcasecmp(end, def->big_unit) == 0) {
			*ret *= 1000;
			return true;
		}
	}
	return job_refuse(job, "'calibrate %s' takes what you have measured, as in %s.", def->name,
	                  def->example);
}

/* The offset's sign and unit are not confirmed, and no flag tells of a gain that has not taken. */
static bool show_result(struct job *job, const struct config *config, double true_decidegrees)
{
	struct gauge_readings now;

	if (!chip_open(job, ACCESS_SEALED) || !chip_measure(job, &now))
		return false;
	printf("The gauge now reads %.0f mV, %d mA and %.1f °C.\n",
	       now.mv * (config->core.cell_count / fmax(stored(&job->image, "Number of series cell"), 1)),
	       now.ma * config->gauge.current_scale, now.decidegrees / 10.0);
	return isnan(true_decidegrees) || fabs(now.decidegrees - true_decidegrees) <= 10 ||
	       job_fail(job, "that is still over a degree off. Import the backup to undo it.");
}

bool gauge_calibrate(struct job *job)
{
	const struct quantity_def *def = quantities;
	struct wish wish = { 0 };
	struct measured read;
	double truth = 0;

	while (def < quantities + ARRAY_LEN(quantities) && strcmp(def->name, job->words[0]) != 0)
		def++;
	if (def == quantities + ARRAY_LEN(quantities) || (!def->calibrate && job->word_count > 1))
		return job_refuse(
			job, "'calibrate' takes offsets; or voltage, current or temperature, and a value.");
	if (def->calibrate && !parse_truth(job, def, &truth))
		return false;

	const struct config *config = job_config(job);
	if (!config || !keep_is_clear(job) || !chip_open(job, ACCESS_UNSEALED) || !chip_read_image(job) ||
	    !setup_is_done(job, config) || !measure(job, &read))
		return false;
	if (!(def->calibrate
	              ? def->calibrate(job, config, &read, truth, &wish) && change_make(job, &wish, NULL)
	              : calibrate_offsets(job, config, &read)))
		return false;
	return job->dry_run ||
	       show_result(job, config, def->calibrate == calibrate_temperature ? truth : NAN);
}
