/* The gauge's parameters as bytes, as text and as files. */
#include <math.h>
#include <stdlib.h>

#include "ctl/csv.h"
#include "ctl/gauge/flashstream.h"
#include "ctl/gauge/gg-csv.h"
#include "tests/unit/gauge-bench.h"

static struct wish wish;

static void floats_are_the_chips_own(void **state)
{
	static const struct {
		double value;
		uint8_t bytes[4];
	} vectors[] = {
		{ 1, { 0x81, 0, 0, 0 } },
		{ -1, { 0x81, 0x80, 0, 0 } },
		{ 0.5, { 0x80, 0, 0, 0 } },
		{ 0.125, { 0x7E, 0, 0, 0 } },
		{ 0.0195, { 0x7B, 0x1F, 0xBE, 0x77 } },
		{ 0.4768, { 0x7F, 0x74, 0x1F, 0x21 } },
		{ 567744.5, { 0x94, 0x0A, 0x9C, 0x08 } },
		{ 2.384, { 0x82, 0x18, 0x93, 0x75 } },
		{ 2838722.5, { 0x96, 0x2D, 0x43, 0x0A } },
		{ 1 - 1e-9, { 0x81, 0, 0, 0 } },
	};
	const struct parameter *gain = parameter("CC Gain");

	for (size_t i = 0; i < ARRAY_LEN(vectors); i++) {
		value_set(&wish.image, gain, vectors[i].value);
		assert_memory_equal(wish.image.bytes + gain->at, vectors[i].bytes, 4);
		assert_true(fabs(value_get(&wish.image, gain) / vectors[i].value - 1) < 1e-7);
	}
	memcpy(wish.image.bytes + gain->at, BYTES(0x85, 0x15, 0x2F, 0x25));
	assert_string_equal(value_text(&wish.image, gain, false).text, "0.256");
}

static void values_are_in_display_units(void **state)
{
	static const struct {
		const char *name, *typed, *shown;
		double stored;
	} cases[] = {
		{ "OT Chg", "55", "55.0", 550 },
		{ "Suspend Low Temp", "-5.0", "-5.0", -50 },
		{ "Cycle Delta", "0.05", "0.05", 5 },
		{ "Reserve Energy", "120", "120", 12 },
		{ "Pb Temp Comp", "24.96", "24.960", 0.0195 },
		{ "Pb Reduction Rate", "10", "10.000", 0.125 },
		{ "CC Gain", "2", "2.000", 2.384 },
		{ "CC Delta", "2.000", "2.000", 2838722.5 },
		{ "Pack Configuration", "0x9D9", "09d9", 0x09D9 },
		{ "Serial Number", "1e02", "1e02", 0x1E02 },
		{ "JEITA T1", "-10", "-10", -10 },
		{ "Manufacture Date", "1/1/1980", "1980-1-1", 0 },
		{ "Manufacture Date", "2026-08-14", "2026-8-14", 46 * 512 + 8 * 32 + 14 },
		{ "Manufacture Date", "14.08.2026", "2026-8-14", 46 * 512 + 8 * 32 + 14 },
		{ "Manufacture Date", "8/14/2026", "2026-8-14", 46 * 512 + 8 * 32 + 14 },
	};

	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		const struct parameter *each = parameter(cases[i].name);

		assert_null(wish_parse(&wish, each, cases[i].typed));
		assert_true(fabs(value_get(&wish.image, each) - cases[i].stored) <=
		            1e-7 * fabs(cases[i].stored));
		assert_string_equal(value_text(&wish.image, each, false).text, cases[i].shown);
	}
}

static void wrong_values_are_refused(void **state)
{
	static const char *const cases[][3] = {
		{ "Design Capacity", "32768", "does not fit" },
		{ "Design Capacity", "6400.5", "decimals" },
		{ "Design Capacity", "6.000", "decimals" },
		{ "Design Capacity", "6400mAh", "plain number" },
		{ "Design Capacity", "", "plain number" },
		{ "Design Capacity", "nan", "plain number" },
		{ "Deadband", "-1", "does not fit" },
		{ "OT Chg", "55.05", "decimals" },
		{ "Reserve Energy", "125", "multiple of 10" },
		{ "CC Gain", "0", "above zero" },
		{ "Serial Number", "1.00E+02", "spreadsheet" },
		{ "Serial Number", "10000", "does not fit" },
		{ "Device Name", "twelve chars", "longer than 11" },
		{ "Device Name", "caf\xC3\xA9", "ASCII" },
		{ "Manufacture Date", "3/4/2026", "day or the month" },
		{ "Manufacture Date", "1/1/80", "not a date" },
		{ "Manufacture Date", "2200-1-1", "does not fit" },
	};

	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		const char *wrong = wish_parse(&wish, parameter(cases[i][0]), cases[i][1]);

		assert_non_null(wrong);
		assert_contains(wrong, cases[i][2]);
	}
}

static void parameters_lie_apart_and_in_their_subclasses(void **state)
{
	bool taken[sizeof(struct image)] = { false };
	const struct parameter *found;

	for (unsigned i = 0; i < PARAMETER_COUNT; i++) {
		const struct parameter *each = parameter_at(i);

		assert_int_equal(parameter_find(each->subclass_name, each->name, &found), 1);
		for (unsigned byte = 0; byte < each->size; byte++) {
			struct block_address address = block_address((each->at + byte) / BLOCK_BYTES);

			assert_false(taken[each->at + byte]);
			taken[each->at + byte] = true;
			assert_true(address.subclass == each->subclass &&
			            address.number == (each->offset + byte) / BLOCK_BYTES);
		}
	}
	assert_string_equal(parameter_at(PARAMETER_COUNT - 1)->name, "Authen Key0");
}

static void check_against_bqstudio(char *const *fields)
{
	enum {
		CLASS,
		SUBCLASS,
		NAME,
		UNIT,
		TYPE,
		SIZE,
		ADDRESS,
		DEFAULT,
		LEAST,
		MOST,
		FORMAT
	};
	const struct parameter *each;
	unsigned long address = strtoul(fields[ADDRESS], NULL, 16);

	assert_int_equal(parameter_find(fields[SUBCLASS], fields[NAME], &each), 1);
	assert_string_equal(each->class_name, fields[CLASS]);
	assert_int_equal(each->subclass << 24 | each->offset, address);
	assert_int_equal(each->size, strtol(fields[SIZE], NULL, 10));
	assert_int_equal("IUUFFSU"[each->type], fields[TYPE][0]);
	assert_int_equal(each->type == TYPE_HEX, fields[FORMAT][0] == 'h');
	if (each->type != TYPE_TEXT) {
		assert_true(each->min == strtod(fields[LEAST], NULL));
		assert_true(each->max == strtod(fields[MOST], NULL) || each == parameter("CC Delta"));
	}

	/* The emulator has its defaults from the datasheet. */
	assert_null(wish_parse(&wish, each, fields[DEFAULT]));
	if (strcmp(each->name, "Cycle Count") != 0)
		assert_string_equal(value_text(&wish.image, each, false).text, bench_value(each->name));
}

static void the_table_is_as_bqstudios_list_has_it(void **state)
{
	FILE *stream = getenv("BQSTUDIO_LIST") ? fopen(getenv("BQSTUDIO_LIST"), "r") : NULL;
	static struct csv csv;
	unsigned rows = 0;

	if (!stream) {
		skip();
		return;
	}
	bench_new(PROFILE("tida-010030", NULL), false);
	csv_init(&csv, stream);
	while (csv_read(&csv, ',') > 0) {
		csv_split(&csv, ',');
		if (csv.row[0] == '"' && ++rows)
			check_against_bqstudio(csv.fields);
	}
	fclose(stream);
	assert_int_equal(rows, PARAMETER_COUNT - 3); /* which only the manual has */
}

static const char *complaint_of_csv(const char *text, struct gg_file *ret)
{
	static char why[512];
	char *copy = strdup(text);
	FILE *stream = fmemopen(copy, strlen(copy), "r");

	why[0] = '\0';
	bool sound = gg_read(stream, ret, why, sizeof(why));
	fclose(stream);
	free(copy);
	return sound ? "" : why;
}

static void an_exact_file_gives_back_every_value(void **state)
{
	static struct gg_file file, again;
	char *text;
	size_t length;

	for (int round = 0; round < 50; round++) {
		for (unsigned i = 0; i < PARAMETER_COUNT; i++) {
			const struct parameter *each = parameter_at(i);

			if (each->type == TYPE_TEXT)
				assert_null(wish_parse(
					&file.wish, each,
					(const char *[]){ "=A1", "a\"b,", "'x", " y", "" }[round % 5]));
			else
				wish_set(&file.wish, each,
				         each->min + (each->max - each->min) *
				                             (1 + (round * 7919 + i * 104729) % 9999) /
				                             10000);
		}
		FILE *stream = open_memstream(&text, &length);
		gg_write(stream, &file, true);
		fclose(stream);
		assert_null(strstr(text, "\"="));
		assert_string_equal(complaint_of_csv(text, &again), "");
		assert_memory_equal(&again.wish.image, &file.wish.image, sizeof(struct image));
		free(text);
	}
}

static void a_wrong_file_is_refused_with_its_line(void **state)
{
	static const char *const cases[][2] = {
		{ "* bqz Firmware Version 2.02\n", "1: the file is for another chip or firmware" },
		{ "*\n* Device Number 0x561\n", "2: the file is for another" },
		{ "* Field Order: Class name, Default Value\n", "1: the columns lack" },
		{ "*\n\n", "has no parameters" },
		{ "# A pack: bq76940, bq76200, bq34z100-G1, 13 cells, NMC\n", "1: this is not a row" },
		{ "[Header]\n", "1: this is not a row" },
		{ "Configuration,Safety,OT Chg,55,0,1degC\n", "1: OT Chg has too many cells" },
		{ "Configuration,Safety,OT Chg,55.0,1degC\nConfiguration,Safety,OT Chg,55.0,1degC\n",
		  "2: OT Chg is also on line 1" },
		{ "Calibration,Safety,OT Chg,55.0,1degC\n",
		  "1: this gauge has no parameter 'OT Chg' under Calibration" },
		{ "Configuration,Data,Design Capacity,64", "1: the file ends in the middle" },
		{ "Configuration;Safety;OT Chg;01. Mai;1degC\n", "1: OT Chg: '01. Mai' is not" },
		{ "Security,Codes,Authen Key0,7.65E+07,hex\n", "1: Authen Key0 is not hex" },
	};
	static struct gg_file file;

	for (size_t i = 0; i < ARRAY_LEN(cases); i++)
		assert_contains(complaint_of_csv(cases[i][0], &file), cases[i][1]);
	assert_string_equal(
		complaint_of_csv(
			"\"* Device Number is not available.\";;\nConfiguration;Data;Manuf  Date;01.01.1980;-\n"
			"Configuration;Data;Ser. Num.;12;hex;;\nCalibration;Data;CC Gain;1,051;mohm\n",
			&file),
		"");
	assert_true(stored(&file.wish.image, "Serial Number") == 0x12);
	assert_string_equal(value_text(&file.wish.image, parameter("CC Gain"), false).text, "1.051");

	assert_string_equal(
		complaint_of_csv(
			"* bqz Device Number 0x0100\n* Field Order: Class name, Subclass name, Parameter name, Display Units, "
			"Parameter Value, Default Value\nConfiguration,Data,Device Name,-,ours,theirs\n",
			&file),
		"");
	assert_string_equal(value_text(&file.wish.image, parameter("Device Name"), false).text, "ours");
}

static const char *complaint_of_image(const char *text)
{
	static char why[256];
	struct text_file file = { .text = strdup(text) };
	struct flashstream stream;

	why[0] = '\0';
	file.next = file.text;
	bool sound = flashstream_read(&file, &stream, why, sizeof(why));
	flashstream_free(&stream);
	text_file_free(&file);
	return sound ? "" : why;
}

static void no_part_of_an_image_passes_for_a_whole_one(void **state)
{
	static const uint8_t flash[1024] = { 1, 2, 3 };
	char *text = image_text(flash, GUARDED);
	size_t exit_at = (size_t)(strstr(text, "W: 16 64 0F 00") - text);

	assert_string_equal(complaint_of_image(text), "");
	for (size_t length = 0; length < exit_at + strlen("W: 16 64 0F 0"); length += 7) {
		char *cut = strndup(text, length);

		assert_string_not_equal(complaint_of_image(cut), "");
		free(cut);
	}

	/* Each row in turn is left out, with its sum. */
	for (char *row = text; (row = strstr(row + 1, "\nW: 16 00 0")) && row[11] != 'F';) {
		char *without = strdup(text), *rest = strstr(row, "\nX: ");

		memmove(without + (row - text), rest, strlen(rest) + 1);
		if (row[11] == 'A' || row[11] == '2')
			assert_contains(complaint_of_image(without), "would leave ROM mode without row");
		free(without);
	}
	free(text);

	text = image_text(flash, WITH_FIRMWARE);
	assert_string_equal(complaint_of_image(text), "");
	char *last_row = strstr(text, "W: 16 00 02 FF 01"), *rest = strstr(last_row, "X: ");
	memmove(last_row, rest, strlen(rest) + 1);
	assert_contains(complaint_of_image(text), "without row 511 of the firmware");
	free(text);
}

static void a_wrong_image_is_refused_with_its_line(void **state)
{
	static const char *const cases[][2] = {
		{ "; nothing\n", "never enters ROM mode" },
		{ "W: AA 00 40 7C\n", "1: this command would move the gauge off I2C" },
		{ "W: AA 00 40\nW: AA 01 7C\n", "1: a subcommand is two bytes" },
		{ "W: AA 00 02 00\nC: AA 00 02 02\n", "2: the image is for another chip" },
		{ "W: 10 05 03\n", "1: 10 is not this gauge's address" },
		{ "W: 16 00 0F\n", "1: address 16 answers only in ROM mode" },
		{ "W: AA 00 00 0F\nX: 0x10\n", "2: a wait is" },
		{ "W: AA 00 00 0F\nR: 16 04 4\n", "2: a FlashStream line begins" },
		{ "W: AA 00 00 0F\nW: 16 00 0C 00 00 00 83 DE\nW: 16 64 6D 02\n", "3: this is not the sum" },
		{ "W: AA 00 00 0F\nW: 16 00 0F\nW: 16 64 0F 00\n",
		  "3: the image would leave ROM mode without row 0" },
		{ "W: AA 00 00 0F\nW: 16 00 0G\n", "2: '0G' is not a byte" },
		{ "S00600004844521B\n", "1: this is an .srec" },
	};

	for (size_t i = 0; i < ARRAY_LEN(cases); i++)
		assert_contains(complaint_of_image(cases[i][0]), cases[i][1]);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(floats_are_the_chips_own),
		cmocka_unit_test(values_are_in_display_units),
		cmocka_unit_test(wrong_values_are_refused),
		cmocka_unit_test(parameters_lie_apart_and_in_their_subclasses),
		cmocka_unit_test(the_table_is_as_bqstudios_list_has_it),
		cmocka_unit_test(an_exact_file_gives_back_every_value),
		cmocka_unit_test(a_wrong_file_is_refused_with_its_line),
		cmocka_unit_test(no_part_of_an_image_passes_for_a_whole_one),
		cmocka_unit_test(a_wrong_image_is_refused_with_its_line),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
