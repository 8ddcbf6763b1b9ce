/* Finding a GPIO line by name. The virtual machine's lines have none, so the chips here are stand-ins. */
#include <errno.h>
#include <glob.h>

#include "lib/hal/backend.h"
#include "tests/unit/support.h"

static char first[] = "/dev/gpiochip0", second[] = "/dev/gpiochip1";
static int offsets[2]; /* what each chip says to the name */
static char requested[64];

int __wrap_glob64(const char *pattern, int flags, void *on_error, glob_t *ret)
{
	static char *paths[] = { first, second };

	assert_string_equal(pattern, "/dev/gpiochip*");
	*ret = (glob_t){ .gl_pathc = 2, .gl_pathv = paths };
	return 0;
}

void __wrap_globfree64(glob_t *chips)
{
	chips->gl_pathv = NULL;
}

int __wrap_kernel_line_find(const char *chip_path, const char *name)
{
	assert_string_equal(name, "BMS_CHARGE");
	return offsets[chip_path == second];
}

int __wrap_kernel_line_request(const char *chip_path, unsigned offset, enum line_role role,
                               struct hal_handle *ret)
{
	snprintf(requested, sizeof(requested), "%s %u", chip_path, offset);
	return 0;
}

static int open_line(const char *name, int on_first, int on_second)
{
	struct hal hal = hal_kernel();
	struct hal_handle handle;

	offsets[0] = on_first;
	offsets[1] = on_second;
	requested[0] = '\0';
	return hal.ops->line_open(&hal, name, LINE_OUTPUT, &handle);
}

static void a_name_is_found_on_whichever_chip_has_it(void **state)
{
	assert_int_equal(open_line("BMS_CHARGE", 0, -ENOENT), 0);
	assert_string_equal(requested, "/dev/gpiochip0 0");
	assert_int_equal(open_line("BMS_CHARGE", 4, -EACCES), 0);
	assert_string_equal(requested, "/dev/gpiochip0 4");
	assert_int_equal(open_line("BMS_CHARGE", -EACCES, 17), 0);
	assert_string_equal(requested, "/dev/gpiochip1 17");
}

static void a_doubtful_name_drives_nothing(void **state)
{
	assert_int_equal(open_line("BMS_CHARGE", -ENOENT, -ENOENT), -ENOENT);
	assert_int_equal(open_line("BMS_CHARGE", -EACCES, -ENOENT), -EACCES);
	assert_int_equal(open_line("BMS_CHARGE", 3, 5), -ENOTUNIQ);
	assert_int_equal(open_line("BMS_CHARGE", -ENOTUNIQ, 5), -ENOTUNIQ);
	assert_int_equal(open_line("BMS_CHARGE", 3, -ENOTUNIQ), -ENOTUNIQ);
	assert_string_equal(requested, "");
}

static void a_name_twice_on_one_chip_is_doubtful(void **state)
{
	static const char *const names[] = { NULL, "A", "B", "A", "A" };
	int a = -ENOENT, b = -ENOENT;

	for (unsigned i = 0; i < ARRAY_LEN(names); i++) {
		a = kernel_line_match(a, "A", i, names[i]);
		b = kernel_line_match(b, "B", i, names[i]);
	}
	assert_int_equal(a, -ENOTUNIQ);
	assert_int_equal(b, 2);
}

static void chip_and_offset_need_no_search(void **state)
{
	assert_int_equal(open_line("gpiochip7:21", -EIO, -EIO), 0);
	assert_string_equal(requested, "/dev/gpiochip7 21");
	assert_int_equal(open_line("/dev/bms/gpio:0", -EIO, -EIO), 0);
	assert_string_equal(requested, "/dev/bms/gpio 0");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_name_is_found_on_whichever_chip_has_it),
		cmocka_unit_test(a_doubtful_name_drives_nothing),
		cmocka_unit_test(a_name_twice_on_one_chip_is_doubtful),
		cmocka_unit_test(chip_and_offset_need_no_search),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
