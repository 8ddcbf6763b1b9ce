/* The log's rate limit. */
#include <stdlib.h>

#include "daemon/log.h"
#include "daemon/throttle.h"
#include "lib/base/text.h"
#include "tests/unit/support.h"

#define SAID_MAX 4096

static const struct rate rate = { 3, 10 * US_PER_S };

static unsigned admitted(struct throttle *throttle, const char *subject, unsigned count, uint64_t at_s)
{
	unsigned sum = 0;

	while (count--)
		sum += throttle_admits(throttle, subject, rate, at_s * US_PER_S);
	return sum;
}

static void a_burst_passes_and_then_a_trickle(void **state)
{
	struct throttle throttle = { 0 };
	struct throttled left;

	assert_int_equal(admitted(&throttle, "noisy", 10, 100), 3);
	assert_int_equal(admitted(&throttle, "other", 2, 100), 2);
	assert_int_equal(admitted(&throttle, "noisy", 10, 109), 0);
	assert_int_equal(admitted(&throttle, "noisy", 10, 110), 1);
	assert_int_equal(admitted(&throttle, "noisy", 10, 9999), 3);

	assert_true(throttle_take_left_out(&throttle, &left));
	assert_string_equal(left.subject, "noisy");
	assert_int_equal(left.left_out, 33);
	assert_false(throttle_take_left_out(&throttle, &left));
}

static void many_subjects_do_not_free_the_noisy_one(void **state)
{
	struct throttle throttle = { 0 };
	char subject[16];

	admitted(&throttle, "noisy", 10, 100);
	for (int i = 0; i < 3 * THROTTLE_SUBJECTS; i++) {
		snprintf(subject, sizeof(subject), "%d", i);
		assert_int_equal(admitted(&throttle, subject, 1, 100), 1);
	}
	assert_int_equal(admitted(&throttle, "noisy", 1, 100), 0);
}

static void keep_message(void *text, const struct log_entry *entry)
{
	if (strstr(entry->message, "left out"))
		text_append(text, SAID_MAX, "%s", entry->message);
}

static void the_remark_on_what_was_left_out_is_not_left_out(void **state)
{
	static char said[SAID_MAX];

	log_set_up("pack", keep_message, said);
	for (int i = 0; i < 300; i++) {
		log_say(LOG_DEBUG, "Noise.");
		log_command("someone", "Reload", "");
	}
	log_tick();
	assert_contains(said, " entries about commands");
	assert_true(strtol(said, NULL, 10) > 100);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_burst_passes_and_then_a_trickle),
		cmocka_unit_test(the_remark_on_what_was_left_out_is_not_left_out),
		cmocka_unit_test(many_subjects_do_not_free_the_noisy_one),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
