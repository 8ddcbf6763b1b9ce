/* The file of latches, and what is made of one that is damaged. */
#include <errno.h>

#include "daemon/store/archive.h"
#include "tests/unit/folder.h"

/* Format 1, as users have it on their disks. */
#define STORED                                                                                               \
	"bmsd-latches 1\nserial 7\nlatch cell-dead 3 1000\nlatch switch-stuck 0 0\n"                         \
	"hold charge\nbarred\nempty\nshipped\nend 9d522d9f\n"

static const struct kept some = {
	.latches = { [FAULT_CELL_DEAD] = { true, 3, 1000 }, [FAULT_SWITCH_STUCK] = { true, 0, 0 } },
	.held = PATHS_CHARGE,
	.barred = PATHS_DISCHARGE,
	.shipped = true,
	.awaits_recharge = true,
};

static void save(const struct kept *kept)
{
	assert_int_equal(
		latches_save(folder, &(struct latches){ *kept, 7 }, &(enum latches_file){ LATCHES_SOUND }),
		0);
}

static void copy_to_database(const struct kept *kept)
{
	struct clocks clocks = { "boot", 1000, 1000 };
	static struct archive archive;

	archive_init(&archive, folder, 32000000, 0);
	assert_true(archive_open(&archive, clocks));
	archive_settle(&archive, kept, NULL, clocks, false);
	archive_close(&archive);
}

static void expect_loaded(enum latches_file file, const struct kept *expected)
{
	struct latches latches;

	assert_int_equal(latches_load(folder, IN_FOLDER("run"), &latches), file);
	assert_memory_equal(&latches.kept, expected, sizeof(*expected));
}

static const struct kept nothing, lost = { .latches[FAULT_LATCHES_LOST].latched = true };

static void the_format_stays_as_it_is(void **state)
{
	char text[LATCHES_TEXT_MAX];

	latches_format(&(struct latches){ some, 7 }, text);
	assert_string_equal(text, STORED);
	new_folder();
	overwrite(IN_FOLDER(LATCHES_FILE), 0, STORED);
	expect_loaded(LATCHES_SOUND, &some);
}

static void no_flipped_bit_or_lost_end_goes_unseen(void **state)
{
	struct latches latches;

	for (size_t i = 0; i < strlen(STORED); i++) {
		for (int bit = 0; bit <= 8; bit++) {
			char text[] = STORED;

			text[i] = (char)(bit == 8 ? 0 : text[i] ^ 1 << bit);
			assert_int_equal(latches_parse(text, &latches), -EBADMSG);
		}
	}
}

static void a_new_store_has_no_latches(void **state)
{
	new_folder();
	expect_loaded(LATCHES_SOUND, &nothing);
}

static void the_databases_copy_stands_in(void **state)
{
	new_folder();
	save(&some);
	copy_to_database(&some);
	overwrite(IN_FOLDER(LATCHES_FILE), 0, "");
	expect_loaded(LATCHES_CORRUPT, &some);
	unlink(IN_FOLDER(LATCHES_FILE));
	expect_loaded(LATCHES_MISSING, &some);
}

static void the_later_of_the_file_and_the_copy_under_run_counts(void **state)
{
	new_folder();
	mkdir(IN_FOLDER("run"), 0755);
	save(&nothing);
	for (uint64_t serial = 6; serial <= 8; serial++) {
		latches_leave_copy(IN_FOLDER("run"), &(struct latches){ some, serial });
		expect_loaded(LATCHES_SOUND, serial < 7 ? &nothing : &some);
	}
	overwrite(IN_FOLDER(LATCHES_FILE), 0, "");
	expect_loaded(LATCHES_CORRUPT, &some);
}

static void with_no_copy_to_read_a_person_must_look(void **state)
{
	new_folder();
	save(&nothing);
	overwrite(IN_FOLDER(LATCHES_FILE), 3, "x");
	expect_loaded(LATCHES_CORRUPT, &lost);

	overwrite(IN_FOLDER(DATABASE_FILE), 0, "not a database");
	expect_loaded(LATCHES_CORRUPT, &lost);
	unlink(IN_FOLDER(LATCHES_FILE));
	expect_loaded(LATCHES_MISSING, &lost);
	unlink(IN_FOLDER(DATABASE_FILE));
	expect_loaded(LATCHES_MISSING, &lost);
}

static void a_corrupt_file_is_kept_through_later_saves(void **state)
{
	char text[64];

	new_folder();
	save(&nothing);
	overwrite(IN_FOLDER(LATCHES_FILE), 0, "evidence");
	assert_int_equal(
		latches_save(folder, &(struct latches){ lost, 1 }, &(enum latches_file){ LATCHES_CORRUPT }),
		0);
	save(&nothing);
	save(&some);
	assert_int_equal(file_load(IN_FOLDER(LATCHES_FILE ".corrupt-1"), text, sizeof(text)), 0);
	assert_string_equal(text, "evidence");
	expect_loaded(LATCHES_SOUND, &some);
}

static void a_later_versions_file_is_left_alone(void **state)
{
	static const char *const texts[] = { "bmsd-latches 2\nend ad26d130\n",
		                             "bmsd-latches 1\nlatch fire 0 0\nend bb952771\n" };

	for (size_t i = 0; i < ARRAY_LEN(texts); i++) {
		new_folder();
		copy_to_database(&nothing);
		overwrite(IN_FOLDER(LATCHES_FILE), 0, texts[i]);
		expect_loaded(LATCHES_NEWER, &lost);
		assert_int_equal(latches_save(folder, &(struct latches){ nothing, 1 },
		                              &(enum latches_file){ LATCHES_NEWER }),
		                 -ENOTSUP);
		assert_int_equal(size_of(IN_FOLDER(LATCHES_FILE)), strlen(texts[i]));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_format_stays_as_it_is),
		cmocka_unit_test(no_flipped_bit_or_lost_end_goes_unseen),
		cmocka_unit_test(a_new_store_has_no_latches),
		cmocka_unit_test(the_databases_copy_stands_in),
		cmocka_unit_test(the_later_of_the_file_and_the_copy_under_run_counts),
		cmocka_unit_test(with_no_copy_to_read_a_person_must_look),
		cmocka_unit_test(a_corrupt_file_is_kept_through_later_saves),
		cmocka_unit_test(a_later_versions_file_is_left_alone),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
