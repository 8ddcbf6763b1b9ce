#include "ctl/gauge/flashstream.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"

#define WAIT_MAX_MS 60000
#define OPERATIONS_MAX 20000

#define DATA_ROWS 32
#define FIRMWARE_ROWS 512
#define GUARD_ROWS 2 /* of the firmware, which an image may erase first and write last */
#define COMMAND_HEAD_BYTES 4
#define DATA_ROW_BYTES 32
#define FIRMWARE_ROW_BYTES 96

enum opcode {
	OPCODE_PROGRAM_FIRMWARE = 0x02,
	OPCODE_ERASE_GUARD = 0x03,
	OPCODE_ERASE_FIRMWARE = 0x04,
	OPCODE_PROGRAM_DATA = 0x0A,
	OPCODE_ERASE_DATA = 0x0C,
	OPCODE_EXIT = 0x0F,
};

/* What the file has done to the chip so far. */
struct checker {
	struct flashstream *stream;
	unsigned line;
	char *why;
	size_t why_size;

	enum {
		BEFORE_ROM,
		IN_ROM,
		AFTER_ROM
	} stage;
	unsigned subcommand; /* the last */
	uint8_t command[ROM_SUM];
	size_t command_length;
	bool data_erased, data_rows[DATA_ROWS], firmware_blank[FIRMWARE_ROWS];
};

static bool PRINTF_LIKE(2, 3) refuse(struct checker *checker, const char *format, ...)
{
	va_list arguments;

	text_append(checker->why, checker->why_size, "%u: ", checker->line);
	va_start(arguments, format);
	text_append_va(checker->why, checker->why_size, format, arguments);
	va_end(arguments);
	return false;
}

static bool parse_bytes(struct checker *checker, char *text, struct operation *operation)
{
	size_t count = 0;
	char *rest;

	for (char *word = strtok_r(text, " \t", &rest); word; word = strtok_r(NULL, " \t", &rest), count++) {
		uint8_t byte = (uint8_t)strtoul(word, NULL, 16);

		if (strlen(word) != 2 || !isxdigit((unsigned char)word[0]) ||
		    !isxdigit((unsigned char)word[1]))
			return refuse(checker, "'%.16s' is not a byte in hexadecimal", word);
		if (count > GAUGE_TRANSFER_MAX)
			return refuse(checker, "the line has too many bytes");
		if (count == 0 && byte != 2 * BQ34Z100_ADDRESS && byte != 2 * BQ34Z100_ROM_ADDRESS)
			return refuse(checker, "%s is not this gauge's address, AA or 16", word);
		if (count == 0)
			operation->address = byte / 2;
		else
			operation->bytes[operation->length++] = byte;
	}
	return count > 2 || refuse(checker, "the line needs an address, a register and data");
}

static bool parse_line(struct checker *checker, char *text, struct operation *operation)
{
	int letter = text[1] == ':' ? toupper((unsigned char)text[0]) : 0;

	*operation = (struct operation){ .kind = letter == 'W'   ? OPERATION_WRITE
		                                 : letter == 'C' ? OPERATION_COMPARE
		                                                 : OPERATION_WAIT,
		                         .line = checker->line };
	if (letter == 'W' || letter == 'C')
		return parse_bytes(checker, text + 2, operation);
	if (letter != 'X')
		return refuse(checker, "%s",
		              text[0] == 'S' && isdigit((unsigned char)text[1])
		                      ? "this is an .srec. Export a .bq.fs or .df.fs from bqStudio"
		                      : "a FlashStream line begins with W:, C:, X: or ;");

	const char *digits = text_trim(text + 2);
	unsigned long ms = strtoul(digits, NULL, 10);
	operation->ms = (unsigned)ms;
	return (digits[0] && !digits[strspn(digits, "0123456789")] && ms <= WAIT_MAX_MS) ||
	       refuse(checker, "a wait is up to %d milliseconds, in decimal", WAIT_MAX_MS);
}

static bool check_whole(struct checker *checker)
{
	for (unsigned row = 0; row < DATA_ROWS; row++)
		if (!checker->data_rows[row])
			return refuse(checker,
			              "the image would leave ROM mode without row %u of the data flash", row);
	for (unsigned row = 0; row < FIRMWARE_ROWS; row++)
		if (checker->firmware_blank[row])
			return refuse(checker,
			              "the image would leave ROM mode without row %u of the firmware", row);
	checker->stage = AFTER_ROM;
	return true;
}

static void erase_firmware(struct checker *checker, size_t rows)
{
	memset(checker->firmware_blank, true, rows);
	checker->stream->erases_firmware = true;
	checker->stream->has_firmware |= rows == FIRMWARE_ROWS;
}

static bool is_row(struct checker *checker, unsigned row, unsigned rows, size_t bytes)
{
	return (row < rows && checker->command_length == COMMAND_HEAD_BYTES + bytes) ||
	       refuse(checker, "the command before this is not one whole row");
}

static bool run_command(struct checker *checker, struct operation *operation)
{
	const uint8_t *command = checker->command;
	unsigned sum = 0, row = command[1] | (unsigned)command[2] << 8;

	for (size_t i = 0; i < checker->command_length; i++)
		sum += command[i];
	if (!checker->command_length || operation->length != 3 ||
	    sum != (operation->bytes[1] | (unsigned)operation->bytes[2] << 8))
		return refuse(checker,
		              "this is not the sum of the command before it, so the file is damaged");

	operation->runs = command[0] != OPCODE_EXIT;
	switch (command[0]) {
	case OPCODE_ERASE_DATA:
		checker->data_erased = true;
		memset(checker->data_rows, false, sizeof(checker->data_rows));
		return true;
	case OPCODE_PROGRAM_DATA:
		if (!is_row(checker, row, DATA_ROWS, DATA_ROW_BYTES))
			return false;
		checker->data_rows[row] = true;
		return checker->data_erased ||
		       refuse(checker, "a row is written before the data flash is erased");
	case OPCODE_ERASE_GUARD:
	case OPCODE_ERASE_FIRMWARE:
		erase_firmware(checker, command[0] == OPCODE_ERASE_GUARD ? GUARD_ROWS : FIRMWARE_ROWS);
		return true;
	case OPCODE_PROGRAM_FIRMWARE:
		if (!is_row(checker, row, FIRMWARE_ROWS, FIRMWARE_ROW_BYTES))
			return false;
		checker->firmware_blank[row] = false;
		return true;
	default:
		return operation->runs || check_whole(checker);
	}
}

static bool follow_rom(struct checker *checker, struct operation *operation)
{
	struct flashstream *stream = checker->stream;
	size_t reg = operation->bytes[0], count = operation->length - 1;

	if (checker->stage != IN_ROM)
		return refuse(checker, "address 16 answers only in ROM mode, which the file has %s",
		              checker->stage == BEFORE_ROM ? "not entered" : "left");
	if (!stream->first_in_rom)
		stream->first_in_rom = stream->longest_in_rom = stream->count;
	if (operation->kind != OPERATION_WRITE)
		return true;
	if (reg == ROM_SUM) {
		bool sound = run_command(checker, operation);

		checker->command_length = 0;
		return sound;
	}

	if (reg + count > ROM_SUM || (reg != 0 && reg != checker->command_length))
		return refuse(checker, "these bytes are no part of a ROM command");
	memcpy(checker->command + reg, operation->bytes + 1, count);
	checker->command_length = reg + count;
	if (stream->operations[stream->longest_in_rom].kind != OPERATION_WRITE ||
	    operation->length > stream->operations[stream->longest_in_rom].length)
		stream->longest_in_rom = stream->count;
	return true;
}

/* A gauge in ROM mode cannot be asked, so the file's own checks are judged here. */
static bool expects_another_chip(const struct checker *checker, const struct operation *operation)
{
	unsigned word = operation->bytes[1] | (unsigned)operation->bytes[2] << 8;

	return operation->kind == OPERATION_COMPARE && operation->bytes[0] == GAUGE_CONTROL &&
	       operation->length >= 3 &&
	       ((checker->subcommand == SUBCOMMAND_DEVICE_TYPE && word != DEVICE_TYPE_G1) ||
	        (checker->subcommand == SUBCOMMAND_FIRMWARE && word != FIRMWARE_G1));
}

static bool follow(struct checker *checker, struct operation *operation)
{
	bool to_control = operation->kind == OPERATION_WRITE && operation->bytes[0] <= GAUGE_CONTROL + 1;
	unsigned word = operation->bytes[1] | (unsigned)operation->bytes[2] << 8;

	if (operation->kind == OPERATION_WAIT)
		return true;
	if (operation->address == BQ34Z100_ROM_ADDRESS)
		return follow_rom(checker, operation);
	if (checker->stage == IN_ROM)
		return refuse(checker, "address AA is silent in ROM mode");
	if (to_control && (operation->bytes[0] != GAUGE_CONTROL || operation->length != 3))
		return refuse(checker, "a subcommand is two bytes, written together");
	if (expects_another_chip(checker, operation))
		return refuse(checker,
		              "the image is for another chip or firmware than the bq34z100-G1's 0.16");
	checker->subcommand = to_control ? word : checker->subcommand;
	if (to_control && word == SUBCOMMAND_HDQ)
		return refuse(checker, "this command would move the gauge off I2C for good");
	if (to_control && word == SUBCOMMAND_ROM_MODE && checker->stage == AFTER_ROM)
		return refuse(checker, "the file enters ROM mode twice");
	if (to_control && word == SUBCOMMAND_ROM_MODE)
		checker->stage = IN_ROM;
	return true;
}

bool flashstream_read(struct text_file *file, struct flashstream *ret, char *why, size_t why_size)
{
	struct checker checker = { ret, .why = why, .why_size = why_size };

	*ret = (struct flashstream){ .operations = calloc(OPERATIONS_MAX, sizeof(*ret->operations)) };
	for (char *text; ret->operations && (text = text_file_next_line(file));) {
		struct operation *operation = &ret->operations[ret->count];

		checker.line = file->line;
		if (!text[0])
			continue;
		if (ret->count == OPERATIONS_MAX)
			return refuse(&checker, "the file is longer than any image");
		if (!parse_line(&checker, text, operation) || !follow(&checker, operation))
			return false;
		ret->count++;
	}
	return checker.stage == AFTER_ROM ||
	       refuse(&checker, "%s",
	              !ret->operations          ? "out of memory"
	              : checker.stage == IN_ROM ? "the file ends in ROM mode, so it has been cut short"
	                                        : "the file never enters ROM mode, so it is no image");
}

void flashstream_free(struct flashstream *stream)
{
	free(stream->operations);
	stream->operations = NULL;
}
