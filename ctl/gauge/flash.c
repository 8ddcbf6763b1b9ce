/* bmsctl gauge flash. Whatever goes wrong after the erase, the gauge stays in ROM mode, where it can be
 * written again. */
#include <errno.h>
#include <string.h>

#include "ctl/gauge/chip.h"
#include "ctl/gauge/flashstream.h"
#include "lib/base/system.h"

#define BAR_COLUMNS 40
#define ENTRY_MS 1000
#define START_MS 1500

/* How long a command may still take, if the file has not waited for it. */
#define RESULT_TRIES 10
#define RESULT_MS 60

#define STAYS " The gauge stays in ROM mode, where it is safe."

struct player {
	struct job *job;
	const char *name;
	const struct flashstream *stream;
	unsigned unchecked_line; /* of a command whose result has not been read; or 0 */
	unsigned percent;
};

static void show_progress(struct player *player, size_t done)
{
	unsigned percent = (unsigned)(100 * done / player->stream->count),
		 filled = percent * BAR_COLUMNS / 100;

	if (isatty(STDOUT_FILENO) && percent != player->percent)
		printf("\r[%.*s%*s] %3u %%%s", (int)filled, "########################################",
		       BAR_COLUMNS - (int)filled, "", percent, percent == 100 ? "\n" : "");
	else if (percent / 25 != player->percent / 25)
		printf("%u %%\n", percent);
	player->percent = percent;
	fflush(stdout);
}

static int write_line(struct job *job, const struct operation *operation)
{
	struct gauge_transfer transfer = { operation->address, .out_len = operation->length };

	memcpy(transfer.out, operation->bytes, operation->length);
	return chip_transfer(job, &transfer);
}

/* -EBADMSG if the gauge has something else there. */
static int compare(struct job *job, uint8_t address, const uint8_t *bytes, size_t length, unsigned tries)
{
	struct gauge_transfer transfer = { address, { bytes[0] }, 1, .in_len = length - 1 };
	int result = -EBADMSG;

	for (unsigned i = 0; i < tries && (result == -EBADMSG || result == -ENXIO); i++) {
		chip_wait(job, i ? RESULT_MS : 0);
		result = chip_transfer(job, &transfer);
		if (result >= 0 && memcmp(transfer.in, bytes + 1, transfer.in_len) != 0)
			result = -EBADMSG;
	}
	return result;
}

static bool stop(struct player *player, unsigned line, bool in_rom, int error)
{
	struct job *job = player->job;

	if (isatty(STDOUT_FILENO) && player->percent)
		putchar('\n');
	if (error != -EBADMSG)
		return chip_lost(job, error);
	if (in_rom)
		return job_fail(job, "%s:%u: the gauge has not taken this." STAYS, player->name, line);
	return job_fail(job, "%s:%u: the gauge is not the one that the file expects.", player->name, line);
}

/* Each command's result is read, whether or not the file asks for it, so that no exit follows a failure. */
static bool play(struct player *player, const struct operation *operation)
{
	struct job *job = player->job;
	bool in_rom = operation->address == BQ34Z100_ROM_ADDRESS;
	int result = 0;

	if (operation->kind == OPERATION_WAIT) {
		chip_wait(job, operation->ms);
		return true;
	}
	if (player->unchecked_line)
		result = compare(job, BQ34Z100_ROM_ADDRESS, (const uint8_t[]){ ROM_RESULT, 0 }, 2,
		                 RESULT_TRIES);
	if (result < 0)
		return stop(player, player->unchecked_line, true, result);

	player->unchecked_line = operation->runs ? operation->line : 0;
	result = operation->kind == OPERATION_WRITE
	                 ? write_line(job, operation)
	                 : compare(job, operation->address, operation->bytes, operation->length, 2);
	return result >= 0 || stop(player, operation->line, in_rom, result);
}

static bool play_range(struct player *player, size_t from, size_t to)
{
	for (size_t i = from; i < to; i++) {
		if (!play(player, &player->stream->operations[i]))
			return false;
		show_progress(player, i + 1);
	}
	return true;
}

/* Without its sum, no command runs. So the longest is tried before anything is erased. */
static bool try_the_adapter(struct player *player, bool just_entered)
{
	const struct flashstream *stream = player->stream;
	const struct operation *longest = &stream->operations[stream->longest_in_rom];
	struct job *job = player->job;
	int result = write_line(job, longest);

	if (result == -ENXIO && chip_find(job) == BQ34Z100_ADDRESS)
		return job_fail(job, "the gauge has not entered ROM mode, and nothing was erased.");

	/* In ROM mode it cannot be sealed again, and the image decides whether it will be. */
	job->reseal = false;
	if (result >= 0 || result == -ECONNRESET || result == -EINTR)
		return result >= 0 || chip_lost(job, result);
	job_fail(
		job,
		"the gauge's bus does not carry a write of %zu bytes: %s. An adapter that has only SMBus cannot.",
		longest->length, strerror(-result));

	/* This is the one exit that is not the file's: the flash is as whole as it was. */
	struct operation exit = { .address = BQ34Z100_ROM_ADDRESS, .bytes = { 0x00, 0x0F }, .length = 2 };
	struct operation sum = { .address = BQ34Z100_ROM_ADDRESS,
		                 .bytes = { ROM_SUM, 0x0F, 0x00 },
		                 .length = 3 };
	if (just_entered && write_line(job, &exit) >= 0 && write_line(job, &sum) >= 0)
		keep_drop(UNFINISHED_IMAGE);
	return false;
}

static bool load(struct job *job, const char *path, struct flashstream *ret, struct text_file *ret_copy)
{
	CLEANUP(text_file_free) struct text_file file = { 0 };
	char why[256] = "";

	int result = text_file_read_up_to(path, FLASHSTREAM_MAX_BYTES, &file);
	if (result < 0) {
		job_refuse(job, "cannot read %s: %s.", path,
		           result == -EFBIG ? "it is larger than any image" : text_file_error(result));
		return false;
	}
	if (ret_copy)
		ret_copy->text = strdup(file.next);
	return flashstream_read(&file, ret, why, sizeof(why)) ||
	       job_refuse(job, "%s:%s. Nothing was written.", path, why);
}

/* An image of the data alone would start a firmware that an earlier one has half erased. */
static bool suits_the_unfinished(struct job *job, const struct flashstream *stream)
{
	CLEANUP(flashstream_free) struct flashstream earlier = { 0 };

	if (!keep_has(UNFINISHED_IMAGE))
		return true;
	return load(job, keep_path(UNFINISHED_IMAGE).text, &earlier, NULL) &&
	       ((stream->has_firmware >= earlier.has_firmware &&
	         stream->erases_firmware >= earlier.erases_firmware) ||
	        job_fail(
			job,
			"the image that was cut short writes firmware, which this one lacks. Use 'bmsctl gauge resume'."));
}

static bool show_result(struct job *job)
{
	unsigned chemistry;

	chip_wait(job, START_MS);
	if (!chip_open(job, ACCESS_SEALED) || !chip_ask(job, SUBCOMMAND_CHEM_ID, &chemistry))
		return false;
	printf("The image is written, and the gauge runs with chemistry %04x. Its calibration, keys and serial number are the "
	       "image's: calibrate it for this board.\n",
	       chemistry);
	return true;
}

static bool prepare(struct job *job, bool in_rom, const struct flashstream *stream, bool resuming)
{
	if (in_rom && !suits_the_unfinished(job, stream))
		return false;

	if (!in_rom && !(chip_open(job, ACCESS_FULL) && chip_read_image(job)))
		return false;
	if (job->dry_run || (resuming && in_rom))
		return true;
	if (!in_rom)
		return job_confirm(
			       job,
			       "This erases the gauge's chemistry, its calibration and all that it has learned. No backup holds the chemistry.") &&
		       keep_backup(job);
	return job_confirm(
		job,
		stream->has_firmware || keep_has(UNFINISHED_IMAGE)
			? "Address 0x0B answers: a gauge in ROM mode, unless a Smart Battery shares the bus."
			: "Address 0x0B answers: a gauge in ROM mode, unless a Smart Battery shares the bus. If it was "
			  "a .bq.fs that was cut short, this image of the data alone will ruin the gauge.");
}

static bool write_image(struct player *player, const char *text, bool resuming)
{
	struct job *job = player->job;
	const struct flashstream *stream = player->stream;
	unsigned address = chip_find(job);
	bool in_rom = address == BQ34Z100_ROM_ADDRESS;
	if (!address || !prepare(job, in_rom, stream, resuming))
		return false;
	if (job->dry_run)
		return printf("%s is a whole image of %s. Nothing was written, as this is a dry run.\n",
		              player->name,
		              stream->has_firmware ? "the firmware and the data flash" : "the data flash") >=
		       0;
	if (!keep_text(job, UNFINISHED_IMAGE, text))
		return false;

	if (!in_rom && !play_range(player, 0, stream->first_in_rom)) {
		if (chip_transfer(job,
		                  &(struct gauge_transfer){
					  BQ34Z100_ADDRESS, { GAUGE_CONTROL }, 1, .in_len = 1 }) >= 0 &&
		    !resuming)
			keep_drop(UNFINISHED_IMAGE);
		return false;
	}

	chip_wait(job, ENTRY_MS);
	if (!try_the_adapter(player, !in_rom))
		return false;
	keep_drop(UNFINISHED_CHANGE); /* the image replaces those parameters */
	if (!play_range(player, stream->first_in_rom, stream->count))
		return false;
	keep_drop(UNFINISHED_IMAGE);
	return show_result(job);
}

static bool flash(struct job *job, const char *path, bool resuming)
{
	struct flashstream stream = { 0 };
	struct text_file copy = { 0 };
	bool done = load(job, path, &stream, &copy) &&
	            write_image(&(struct player){ job, path, &stream, .percent = 0 }, copy.text, resuming);

	flashstream_free(&stream);
	text_file_free(&copy);
	return done;
}

bool gauge_flash(struct job *job)
{
	return flash(job, job->words[0], false);
}

bool flash_resume(struct job *job)
{
	return flash(job, keep_path(UNFINISHED_IMAGE).text, true);
}
