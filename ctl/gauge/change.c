/*
 * Every change of parameters goes this way: checked whole, shown, backed up, noted down for a resume, and
 * written in the order that cannot lock the flash.
 */
#include <math.h>
#include <string.h>

#include "ctl/gauge/chip.h"

#define LED_MODE_MASK 7U
#define LED_MODE_ON_I2C_PINS 2

/* Where the gauge's belief of the voltage, and its threshold, come from. */
static bool touches_the_lock(const struct image *before, const struct image *after)
{
	static const char *const names[] = { "Voltage Divider", "Number of series cell", THRESHOLD };
	bool touches = ((unsigned)stored(before, "Pack Configuration") ^
	                (unsigned)stored(after, "Pack Configuration")) &
	               PACK_VOLTSEL;

	for (size_t i = 0; i < ARRAY_LEN(names); i++)
		touches |= stored(before, names[i]) != stored(after, names[i]);
	return touches;
}

/* What the threshold is compared with is not confirmed, so this is the lower of the two readings of it. */
static double believed_cell_mv(const struct image *image, double pack_mv)
{
	return pack_mv * fmin(1 / fmax(stored(image, "Number of series cell"), 1),
	                      INTERNAL_DIVIDER / fmax(stored(image, "Voltage Divider"), 1));
}

unsigned change_show(const struct image *image, const struct wish *wish)
{
	unsigned count = 0;

	for (unsigned i = 0; i < PARAMETER_COUNT; i++) {
		const struct parameter *each = parameter_at(i);

		if (!wish_changes(wish, each, image))
			continue;
		count++;
		if (parameter_is_key(each))
			printf("  %-31s differs\n", each->name);
		else
			printf("  %-31s %11s -> %s%s%s\n", each->name, value_text(image, each, false).text,
			       value_text(&wish->image, each, false).text, each->unit[0] ? " " : "",
			       each->unit);
	}
	return count;
}

static struct number_text limit_text(const struct parameter *parameter, bool upper)
{
	struct image image;

	value_set(&image, parameter,
	          upper == (parameter->type == TYPE_RECIPROCAL) ? parameter->min : parameter->max);
	return value_text(&image, parameter, false);
}

/* A real chip may hold a value out of range, so only those that change are checked. */
static bool check_value(struct job *job, const struct wish *wish, const struct parameter *each,
                        const char *source)
{
	char place[PATH_MAX + 32] = "";

	if (each->type == TYPE_TEXT)
		return true;
	if (source)
		text_append(place, sizeof(place), "%s:%lu: ", source, wish->lines[each->index]);

	double value = value_get(&wish->image, each);
	if (value < each->min || value > each->max)
		return job_refuse(job, "%s%s takes %s to %s, and not %s.", place, each->name,
		                  limit_text(each, false).text, limit_text(each, true).text,
		                  value_text(&wish->image, each, false).text);
	if ((each == parameter("Sealed to Unsealed") || each == parameter("Unsealed to Full")) &&
	    !gauge_key_is_safe((uint32_t)value))
		return job_refuse(
			job, "%s%s: the gauge would take half of that key for a command. Choose another.",
			place, each->name);
	return true;
}

/* A change of VOLTSEL cannot be foreseen. It is seen before the threshold is put back. */
static bool check_lock(struct job *job, const struct image *after, const struct gauge_readings *readings)
{
	const struct image *before = &job->image;
	double pack_mv =
		readings->mv * stored(after, "Voltage Divider") / fmax(stored(before, "Voltage Divider"), 1);
	unsigned changed = (unsigned)stored(before, "Pack Configuration") ^
	                   (unsigned)stored(after, "Pack Configuration");

	if (!touches_the_lock(before, after) || changed & PACK_VOLTSEL ||
	    believed_cell_mv(after, pack_mv) >= stored(after, THRESHOLD))
		return true;
	return job_refuse(
		job,
		"that would lock the flash: the gauge would believe a cell to be at %.0f mV, under its " THRESHOLD
		" of %.0f. Nothing was changed.",
		believed_cell_mv(after, pack_mv), stored(after, THRESHOLD));
}

static bool confirm(struct job *job, const struct wish *wish, const struct image *after,
                    unsigned update_status)
{
	const struct {
		bool applies;
		const char *words;
	} consequences[] = {
		{ wish_has_keys(wish), "A sealed gauge whose new keys are lost can never be changed again." },
		{ ((unsigned)stored(after, "LED_Comm Configuration") & LED_MODE_MASK) == LED_MODE_ON_I2C_PINS,
		  "LED mode 2 takes the I2C pins, after which nothing here can reach the gauge." },
		{ (unsigned)stored(after, "Update Status") & ~update_status & LEARNING_ENABLED,
		  "That Update Status turns Impedance Track on, for good." },
		{ update_status & LEARNING_ENABLED && !(update_status & LEARNED_ALL),
		  "This resets the gauge, which may spoil the learning cycle that is under way." },
	};
	for (size_t i = 0; i < ARRAY_LEN(consequences); i++)
		if (consequences[i].applies && !job_confirm(job, consequences[i].words))
			return false;
	return true;
}

static bool explain_refusal(struct job *job, unsigned block)
{
	struct gauge_readings readings;

	if (!chip_measure(job, &readings))
		return false;
	if (job->commits == 0)
		job->refused_outright = true;

	double cell_mv = believed_cell_mv(&job->image, readings.mv);
	if (cell_mv < stored(&job->image, THRESHOLD))
		return job_fail(
			job,
			"the flash is locked: the gauge believes a cell to be at %.0f mV, under its " THRESHOLD
			" of %.0f. Charge the pack. If that belief is wrong, try 'bmsctl gauge setup', and then 'flash' with a whole image.",
			cell_mv, stored(&job->image, THRESHOLD));
	return job_fail(
		job, "the gauge does not store subclass %u.%s", block_address(block).subclass,
		readings.update_status & LEARNING_ENABLED
			? " Some do not once Impedance Track is on; 'bmsctl gauge flash' still writes a whole image."
			: "");
}

static bool write_block(struct job *job, unsigned block, const struct image *wanted)
{
	bool done;

	return chip_write_block(job, block, wanted, &done) && (done || explain_refusal(job, block));
}

static bool write_subclass(struct job *job, unsigned subclass, const struct image *wanted)
{
	for (unsigned block = 0; block < BLOCK_COUNT; block++)
		if (block_address(block).subclass == subclass && !write_block(job, block, wanted))
			return false;
	return true;
}

/* If the flash is locked already, calibration mode is said to get past that on some chips. */
static bool lift_threshold(struct job *job)
{
	unsigned block = parameter(THRESHOLD)->at / BLOCK_BYTES;
	struct image lifted = job->image;
	bool done, entered;

	value_set(&lifted, parameter(THRESHOLD), 0);
	if (!chip_write_block(job, block, &lifted, &done))
		return false;
	if (done)
		return true;
	if (!chip_set_calibration_mode(job, true, &entered) ||
	    (entered && !chip_write_block(job, block, &lifted, &done)) ||
	    !chip_set_calibration_mode(job, false, &entered))
		return false;
	return done ? chip_reset(job) && chip_read_image(job) : explain_refusal(job, block);
}

static bool restore_threshold(struct job *job, const struct image *wanted, bool *ret_left_off)
{
	struct gauge_readings readings;

	if (!chip_measure(job, &readings))
		return false;

	double cell_mv = believed_cell_mv(wanted, readings.mv), threshold_mv = stored(wanted, THRESHOLD);
	*ret_left_off = cell_mv < threshold_mv;
	if (!*ret_left_off)
		return threshold_mv == 0 || (write_subclass(job, SUBCLASS_POWER, wanted) && chip_reset(job));
	job_fail(
		job,
		"all else is written, but " THRESHOLD
		" is left at 0: the gauge now reads %d mV, or %.0f a cell, and "
		"%.0f would lock its flash. Run 'bmsctl gauge setup' if that reading is far off; or charge the pack, and then set it.",
		readings.mv, cell_mv, threshold_mv);
	return true;
}

/* The divider goes before VOLTSEL and the cells, and the keys wait until nothing more needs the old ones. */
static bool write_all_but_keys(struct job *job, const struct image *wanted)
{
	if (!write_subclass(job, SUBCLASS_CALIBRATION, wanted))
		return false;
	for (unsigned block = 0; block < BLOCK_COUNT; block++)
		if (block_address(block).subclass != SUBCLASS_KEYS && !write_block(job, block, wanted))
			return false;
	return true;
}

bool change_carry_out(struct job *job, const struct wish *wish)
{
	const struct parameter *threshold = parameter(THRESHOLD);
	struct image wanted = wish_applied(wish, &job->image);
	bool lifts = wish->kinds[threshold->index], left_off = false;

	if (lifts && !lift_threshold(job))
		return false;

	struct image meanwhile = wanted;
	if (lifts)
		value_set(&meanwhile, threshold, 0);
	if (!write_all_but_keys(job, &meanwhile) || !chip_reset(job) ||
	    (lifts && !restore_threshold(job, &wanted, &left_off)) ||
	    !write_subclass(job, SUBCLASS_KEYS, &wanted))
		return false;

	keys_expect(job, wish);
	if (wish_has_keys(wish) && !(keep_new_keys(job) && chip_reset(job)))
		return false;

	/* Sealed first, or a stop between the two would leave it open. */
	if (job->reseal && !chip_close(job))
		return false;
	keep_drop(UNFINISHED_CHANGE);
	return !left_off;
}

bool change_make(struct job *job, struct wish *wish, const char *source)
{
	struct image after = wish_applied(wish, &job->image);
	struct gauge_readings readings;

	for (unsigned i = 0; i < PARAMETER_COUNT; i++) {
		if (!wish_changes(wish, parameter_at(i), &job->image))
			wish->kinds[i] = WISH_NONE;
		else if (!check_value(job, wish, parameter_at(i), source))
			return false;
	}
	if (!chip_measure(job, &readings) || !check_lock(job, &after, &readings))
		return false;

	unsigned count = change_show(&job->image, wish);
	if (count == 0 || job->dry_run)
		return puts(count ? "Nothing was written, as this is a dry run."
		                  : "The gauge has those values already.") >= 0;
	if (touches_the_lock(&job->image, &after))
		wish_copy(wish, parameter(THRESHOLD), &after);
	if (!confirm(job, wish, &after, readings.update_status) || !keep_backup(job) ||
	    !keep_change(job, wish, false))
		return false;

	if (change_carry_out(job, wish))
		return printf("%u parameter%s written, and read back.\n", count,
		              count == 1 ? " is" : "s are") >= 0;
	if (job->refused_outright)
		keep_drop(UNFINISHED_CHANGE);
	return false;
}
