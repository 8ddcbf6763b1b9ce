/* The data flash, a block at a time. A write is believed only when the block, selected anew, shows it. */
#include <errno.h>
#include <string.h>

#include "ctl/gauge/chip.h"

#define TRIES 4
#define READS_MAX 24
#define AGREEING 2
#define AGREEING_ZEROS 5
#define SELECT_MS 10
#define COMMIT_MS 300

static uint8_t checksum(const uint8_t *block)
{
	unsigned sum = 0;

	for (unsigned i = 0; i < BLOCK_BYTES; i++)
		sum += block[i];
	return (uint8_t)~sum;
}

/* One byte a transfer: TI's documents disagree on longer ones. */
static int put(struct job *job, unsigned reg, uint8_t value)
{
	return chip_transfer(
		job, &(struct gauge_transfer){ BQ34Z100_ADDRESS, { (uint8_t)reg, value }, .out_len = 2 });
}

/* -EBADMSG if noise has chosen another block, or spoiled this one. */
static int select_and_read(struct job *job, struct block_address address, uint8_t *ret)
{
	const uint8_t steps[][2] = { { GAUGE_BLOCK_CONTROL, 0 },
		                     { GAUGE_FLASH_CLASS, address.subclass },
		                     { GAUGE_FLASH_BLOCK, address.number } };
	uint8_t selected[2], sum;
	int result = 0;

	for (size_t i = 0; i < ARRAY_LEN(steps) && result >= 0; i++) {
		result = put(job, steps[i][0], steps[i][1]);
		chip_wait(job, SELECT_MS);
	}
	if (result < 0 || (result = chip_read(job, GAUGE_FLASH_CLASS, selected, sizeof(selected))) < 0 ||
	    (result = chip_read(job, GAUGE_BLOCK_DATA, ret, BLOCK_BYTES)) < 0 ||
	    (result = chip_read(job, GAUGE_BLOCK_CHECKSUM, &sum, 1)) < 0)
		return result;
	return selected[0] == address.subclass && selected[1] == address.number && sum == checksum(ret)
	               ? 0
	               : -EBADMSG;
}

/* Where the selection itself was spoiled, a block reads as zeros with a good checksum. So reads must agree,
 * and zeros more. */
static bool read_block(struct job *job, unsigned block, uint8_t *ret)
{
	static const uint8_t zeros[BLOCK_BYTES];
	struct block_address address = block_address(block);
	uint8_t again[BLOCK_BYTES] = { 0 };
	unsigned agreeing = 0;

	for (unsigned i = 0; i < READS_MAX; i++) {
		int result = select_and_read(job, address, again);

		if (result == -EBADMSG)
			continue;
		if (result < 0)
			return chip_lost(job, result);
		agreeing = agreeing && memcmp(again, ret, BLOCK_BYTES) == 0 ? agreeing + 1 : 1;
		memcpy(ret, again, BLOCK_BYTES);
		if (agreeing == (memcmp(ret, zeros, BLOCK_BYTES) == 0 ? AGREEING_ZEROS : AGREEING))
			return true;
	}
	return job_fail(
		job,
		"subclass %u does not read the same twice. Check the bus; on a Raspberry Pi use i2c-gpio.",
		address.subclass);
}

bool chip_read_image(struct job *job)
{
	job->image = (struct image){ 0 };
	job->image_has_keys = job->access == ACCESS_FULL;
	for (unsigned block = 0; block < BLOCK_COUNT; block++)
		if ((job->image_has_keys || block_address(block).subclass != SUBCLASS_KEYS) &&
		    !read_block(job, block, job->image.bytes + (size_t)block * BLOCK_BYTES))
			return false;
	return true;
}

/* A refused commit may or may not be acknowledged. */
static bool commit(struct job *job, const uint8_t *found, const uint8_t *edited)
{
	int result = 0;

	for (unsigned i = 0; i < BLOCK_BYTES && result >= 0; i++)
		if (edited[i] != found[i])
			result = put(job, GAUGE_BLOCK_DATA + i, edited[i]);
	if (result < 0)
		return chip_lost(job, result);
	result = put(job, GAUGE_BLOCK_CHECKSUM, checksum(edited));
	chip_wait(job, COMMIT_MS);
	return result >= 0 || result == -ENXIO || chip_lost(job, result);
}

/* The gauge changes some parameters itself, so all but those that we change are taken as they are now. */
static void edit(const struct image *before, const struct image *wanted, unsigned block, uint8_t *bytes)
{
	for (unsigned i = 0; i < PARAMETER_COUNT; i++) {
		const struct parameter *each = parameter_at(i);

		if (memcmp(before->bytes + each->at, wanted->bytes + each->at, each->size) == 0)
			continue;
		for (unsigned at = each->at; at < each->at + each->size; at++)
			if (at / BLOCK_BYTES == block)
				bytes[at % BLOCK_BYTES] = wanted->bytes[at];
	}
}

bool chip_write_block(struct job *job, unsigned block, const struct image *wanted, bool *ret)
{
	const uint8_t *after = wanted->bytes + (size_t)block * BLOCK_BYTES;
	uint8_t *before = job->image.bytes + (size_t)block * BLOCK_BYTES;
	uint8_t found[BLOCK_BYTES] = { 0 }, edited[BLOCK_BYTES];

	*ret = memcmp(before, after, BLOCK_BYTES) == 0;
	for (unsigned tries = 0; !*ret; tries++) {
		if (!read_block(job, block, found))
			return false;
		memcpy(edited, found, BLOCK_BYTES);
		edit(&job->image, wanted, block, edited);
		*ret = memcmp(edited, found, BLOCK_BYTES) == 0;
		job->commits += *ret;
		if (*ret || tries == TRIES)
			break;
		if (!commit(job, found, edited))
			return false;
	}
	if (*ret)
		memcpy(before, after, BLOCK_BYTES);
	return true;
}
