/* Replacing a file, whatever its name turns out to be. */
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/base/replace.h"
#include "tests/unit/support.h"

static char folder[] = "/tmp/bmsd-replace-XXXXXX";

static int enter_folder(void **state)
{
	return !mkdtemp(folder) || chdir(folder) < 0;
}

static int empty_folder(void **state)
{
	unlink("link");
	return unlink("file");
}

static int remove_folder(void **state)
{
	return chdir("/") < 0 || rmdir(folder) < 0;
}

static const char *text_of(int fd)
{
	static char text[16];

	memset(text, 0, sizeof(text));
	assert_true(read(fd, text, sizeof(text) - 1) >= 0);
	close(fd);
	return text;
}

static mode_t mode_of(const char *path)
{
	struct stat about;

	assert_int_equal(lstat(path, &about), 0);
	return about.st_mode;
}

static void the_file_behind_a_link_stays_whole_until_it_is_replaced(void **state)
{
	assert_int_equal(file_replace("file", "old", 0644), 0);
	assert_int_equal(symlink("file", "link"), 0);

	int old = open("file", O_RDONLY);
	assert_int_equal(file_replace("link", "new", 0600), 0);
	assert_string_equal(text_of(old), "old");
	assert_string_equal(text_of(open("file", O_RDONLY)), "new");
	assert_true(S_ISLNK(mode_of("link")));
	assert_int_equal(mode_of("file") & 0777, 0600);
}

static void a_link_to_nothing_gets_its_file(void **state)
{
	assert_int_equal(symlink("file", "link"), 0);
	assert_int_equal(file_replace("link", "new", 0600), 0);
	assert_string_equal(text_of(open("file", O_RDONLY)), "new");
	assert_int_equal(mode_of("file") & 0777, 0600);
}

static void a_pipe_is_written_to(void **state)
{
	assert_int_equal(mkfifo("file", 0600), 0);

	int reader = open("file", O_RDONLY | O_NONBLOCK);
	assert_int_equal(file_replace("file", "new", 0600), 0);
	assert_string_equal(text_of(reader), "new");
}

static void a_private_file_stays_private(void **state)
{
	assert_int_equal(file_replace("file", "old", 0600), 0);
	assert_int_equal(file_replace("file", "new", 0666), 0);
	assert_int_equal(mode_of("file") & 0777, 0600);
}

static void redirected_output_is_added_to(void **state)
{
	int saved = dup(STDOUT_FILENO), file = open("file", O_WRONLY | O_CREAT, 0600);

	fflush(stdout);
	dup2(file, STDOUT_FILENO);
	bool done = write(file, "a", 1) == 1 && file_replace("/dev/stdout", "b", 0666) == 0 &&
	            write(file, "c", 1) == 1;
	dup2(saved, STDOUT_FILENO);
	close(saved);
	close(file);
	assert_true(done);
	assert_string_equal(text_of(open("file", O_RDONLY)), "abc");
}

static void a_file_that_the_shell_has_opened_is_added_to(void **state)
{
	int file = open("file", O_WRONLY | O_CREAT | O_APPEND, 0600);
	char name[32];

	snprintf(name, sizeof(name), "/dev/fd/%d", file);
	assert_true(write(file, "a", 1) == 1 && file_replace(name, "b", 0666) == 0 &&
	            write(file, "c", 1) == 1);
	close(file);
	assert_string_equal(text_of(open("file", O_RDONLY)), "abc");
}

static void root_leaves_a_file_to_its_owner_but_no_secret(void **state)
{
	struct stat about;

	assert_int_equal(file_replace("file", "old", 0600), 0);
	if (chown("file", 1234, 5678) < 0)
		skip();
	assert_int_equal(file_replace("file", "new", 0666), 0);
	assert_true(stat("file", &about) == 0 && about.st_uid == 1234 && about.st_gid == 5678);
	assert_int_equal(file_replace("file", "secret", 0600), 0);
	assert_true(stat("file", &about) == 0 && about.st_uid == getuid());
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(the_file_behind_a_link_stays_whole_until_it_is_replaced,
		                          empty_folder),
		cmocka_unit_test_teardown(a_link_to_nothing_gets_its_file, empty_folder),
		cmocka_unit_test_teardown(a_pipe_is_written_to, empty_folder),
		cmocka_unit_test_teardown(a_private_file_stays_private, empty_folder),
		cmocka_unit_test_teardown(redirected_output_is_added_to, empty_folder),
		cmocka_unit_test_teardown(a_file_that_the_shell_has_opened_is_added_to, empty_folder),
		cmocka_unit_test_teardown(root_leaves_a_file_to_its_owner_but_no_secret, empty_folder),
	};

	return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
