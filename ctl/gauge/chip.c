#include "ctl/gauge/chip.h"

#include <errno.h>
#include <string.h>

#define TRIES 3
#define RETRY_MS 30
#define ANSWER_MS 20
#define KEY_MS 100
#define SEAL_MS 200
#define RESET_MS 300
#define FIRST_READINGS_MS 1200

/* It takes 4 s to start after ROM mode. */
#define FIND_TRIES 10
#define FIND_MS 400

#define ZERO_CELSIUS_DECIKELVIN 2732

int chip_transfer(struct job *job, struct gauge_transfer *transfer)
{
	int result = gauge_interrupted && !job->closing ? -EINTR : job->port->transfer(job->port, transfer);

	for (unsigned i = 1; i < TRIES && result == -ENXIO; i++) {
		chip_wait(job, RETRY_MS);
		result = job->port->transfer(job->port, transfer);
	}
	return result;
}

bool chip_lost(struct job *job, int error)
{
	if (job->closing)
		return job_fail(job,
		                "the gauge may have been left unsealed. 'bmsctl gauge seal' sees to that.");
	if (error == -EINTR)
		return job_fail(job, "stopped.");
	if (error == -ENXIO)
		return job_fail(job, "the gauge has stopped answering.");
	if (error == -EBUSY)
		return job_fail(job, "another program, or the kernel's bq27xxx driver, has the gauge.");
	if (error != -ECONNRESET)
		return job_fail(job, "cannot use the gauge's bus: %s.", strerror(-error));

	job_fail(job, "bmsd has stopped answering.");
	job->failure = EXIT_NO_DAEMON;
	return false;
}

int chip_read(struct job *job, unsigned reg, uint8_t *ret, size_t length)
{
	struct gauge_transfer transfer = { BQ34Z100_ADDRESS, { (uint8_t)reg }, 1, .in_len = length };
	int result = chip_transfer(job, &transfer);

	memcpy(ret, transfer.in, length);
	return result;
}

static bool read_bytes(struct job *job, unsigned reg, uint8_t *ret, size_t length)
{
	int result = chip_read(job, reg, ret, length);

	return result >= 0 || chip_lost(job, result);
}

static unsigned word_at(const uint8_t *bytes)
{
	return bytes[0] | (unsigned)bytes[1] << 8;
}

static bool write_control(struct job *job, unsigned word)
{
	int result = chip_transfer(
		job, &(struct gauge_transfer){ BQ34Z100_ADDRESS,
	                                       { GAUGE_CONTROL, (uint8_t)word, (uint8_t)(word >> 8) },
	                                       .out_len = 3 });

	return result >= 0 || chip_lost(job, result);
}

bool chip_order(struct job *job, enum gauge_subcommand subcommand)
{
	bool sent = write_control(job, subcommand);

	chip_wait(job, subcommand == SUBCOMMAND_SEALED ? SEAL_MS : ANSWER_MS);
	return sent;
}

/* There is no checksum, so two answers must agree. */
bool chip_ask(struct job *job, enum gauge_subcommand subcommand, unsigned *ret)
{
	uint8_t bytes[2];

	for (unsigned i = 0; i < 2 * TRIES; i++) {
		if (!chip_order(job, subcommand) || !read_bytes(job, GAUGE_CONTROL, bytes, sizeof(bytes)))
			return false;
		if (i > 0 && *ret == word_at(bytes))
			return true;
		*ret = word_at(bytes);
	}
	return job_fail(job,
	                "the gauge's answers keep changing. Check the bus; on a Raspberry Pi use i2c-gpio.");
}

bool chip_measure(struct job *job, struct gauge_readings *ret)
{
	uint8_t all[GAUGE_QMAX_PASSED_Q + 2];

	if (!read_bytes(job, GAUGE_STATE_OF_CHARGE, all + GAUGE_STATE_OF_CHARGE,
	                GAUGE_CURRENT + 2 - GAUGE_STATE_OF_CHARGE) ||
	    !read_bytes(job, GAUGE_GRID_NUMBER, all + GAUGE_GRID_NUMBER, sizeof(all) - GAUGE_GRID_NUMBER))
		return false;
	*ret = (struct gauge_readings){
		.mv = (int32_t)word_at(all + GAUGE_VOLTAGE),
		.ma = (int16_t)word_at(all + GAUGE_CURRENT),
		.decidegrees = (int32_t)word_at(all + GAUGE_TEMPERATURE) - ZERO_CELSIUS_DECIKELVIN,
		.percent = all[GAUGE_STATE_OF_CHARGE],
		.max_error_percent = all[GAUGE_MAX_ERROR],
		.flags = word_at(all + GAUGE_FLAGS),
		.update_status = all[GAUGE_LEARNED_STATUS] & (LEARNED_QMAX | LEARNED_ALL | LEARNING_ENABLED),
		.state_s = word_at(all + GAUGE_STATE_TIME),
		.passed_mah = (unsigned)abs((int16_t)word_at(all + GAUGE_QMAX_PASSED_Q)),
		.grid = all[GAUGE_GRID_NUMBER],
	};
	return true;
}

static int probe(struct job *job, uint8_t address, uint8_t reg)
{
	return chip_transfer(job, &(struct gauge_transfer){ address, { reg }, 1, .in_len = 1 });
}

unsigned chip_find(struct job *job)
{
	int result = -ENXIO;

	job->taken = job->taken || job->port->take(job->port, job);
	if (!job->taken)
		return 0;
	for (unsigned i = 0; i < FIND_TRIES && result == -ENXIO; i++) {
		chip_wait(job, i ? FIND_MS : 0);
		result = probe(job, BQ34Z100_ADDRESS, GAUGE_CONTROL);
	}
	if (result >= 0)
		return BQ34Z100_ADDRESS;
	if (result == -ENXIO && probe(job, BQ34Z100_ROM_ADDRESS, ROM_RESULT) >= 0)
		return BQ34Z100_ROM_ADDRESS;
	return result == -ENXIO ? job_fail(job, "no gauge answers. Is the pack awake, and its regulator on?")
	                        : chip_lost(job, result);
}

static bool find_access(struct job *job)
{
	unsigned status;

	if (!chip_ask(job, SUBCOMMAND_STATUS, &status))
		return false;
	job->access = status & STATUS_SS    ? ACCESS_SEALED
	              : status & STATUS_FAS ? ACCESS_UNSEALED
	                                    : ACCESS_FULL;
	return true;
}

static bool climb(struct job *job)
{
	enum access from = job->access, to = from + 1;

	for (unsigned i = 0; i < 2 * TRIES && job->access == from; i++) {
		uint32_t key = i % 2 && job->other_keys.to[to] ? job->other_keys.to[to] : job->keys.to[to];

		if (!write_control(job, key & 0xFFFF) || !write_control(job, key >> 16))
			return false;
		chip_wait(job, KEY_MS);
		if (!find_access(job))
			return false;
	}
	return job->access > from ||
	       job_fail(
		       job,
		       "the gauge does not take the key %s. Give its keys with --keys FILE, or --keys - to type them.",
		       to == ACCESS_FULL ? "for full access" : "that unseals it");
}

static bool reach(struct job *job, enum access least)
{
	if (!find_access(job))
		return false;
	while (job->access < least)
		if (!climb(job))
			return false;
	return true;
}

bool chip_open(struct job *job, enum access least)
{
	unsigned address = chip_find(job), type, firmware;

	if (address == BQ34Z100_ROM_ADDRESS)
		return job_fail(job,
		                "the gauge is silent, and something answers where it would in ROM mode. %s",
		                keep_has(UNFINISHED_IMAGE)
		                        ? "'bmsctl gauge resume' finishes the image that was cut short."
		                        : "'bmsctl gauge flash' with a whole image brings it back.");
	if (!address || !chip_ask(job, SUBCOMMAND_DEVICE_TYPE, &type) ||
	    !chip_ask(job, SUBCOMMAND_FIRMWARE, &firmware))
		return false;
	if (type != DEVICE_TYPE_G1 || firmware != FIRMWARE_G1)
		return job_fail(
			job,
			"this is device %04x with firmware %x.%02x, and not a bq34z100-G1 (0100, 0.16). Its "
			"parameters lie elsewhere, so it is left alone.",
			type, firmware >> 8, firmware & 0xFF);
	if (!find_access(job))
		return false;
	job->reseal |= job->access == ACCESS_SEALED && least > ACCESS_SEALED;
	return job->access >= least || reach(job, least);
}

bool chip_close(struct job *job)
{
	bool done = true;

	job->closing = true;
	if (job->taken && job->reseal)
		done = chip_order(job, SUBCOMMAND_SEALED) && find_access(job) &&
		       (job->access == ACCESS_SEALED || job_fail(job, "the gauge does not seal."));
	if (job->taken)
		job->port->give_back(job->port);
	job->taken = job->reseal = job->closing = false;
	return done;
}

bool chip_reset(struct job *job)
{
	enum access before = job->access;

	if (!chip_order(job, SUBCOMMAND_RESET))
		return false;
	chip_wait(job, RESET_MS + FIRST_READINGS_MS);
	return reach(job, before);
}

/* CAL_ENABLE is a toggle whose state cannot be read, so one of two rounds finds it on. */
bool chip_set_calibration_mode(struct job *job, bool on, bool *ret)
{
	unsigned status;

	for (unsigned round = 0;; round++) {
		if (!chip_ask(job, SUBCOMMAND_STATUS, &status))
			return false;
		*ret = on == ((status & STATUS_CALEN) != 0);
		if (*ret || round == 2)
			return true;
		if (!chip_order(job, on ? SUBCOMMAND_CAL_ENABLE : SUBCOMMAND_EXIT_CAL) ||
		    !chip_order(job, on ? SUBCOMMAND_ENTER_CAL : SUBCOMMAND_CAL_ENABLE))
			return false;
		chip_wait(job, FIRST_READINGS_MS);
	}
}
