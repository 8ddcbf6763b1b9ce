#include "daemon/throttle.h"

#include <stdio.h>
#include <string.h>

#include "lib/base/numbers.h"

/* A new subject takes the place of the quietest. */
static struct throttled *find(struct throttle *throttle, const char *subject)
{
	struct throttled *quietest = throttle->subjects;

	for (struct throttled *each = throttle->subjects; each < throttle->subjects + THROTTLE_SUBJECTS;
	     each++) {
		if (strncmp(each->subject, subject, sizeof(each->subject) - 1) == 0)
			return each;
		if (each->clear_us < quietest->clear_us)
			quietest = each;
	}
	*quietest = (struct throttled){ 0 };
	snprintf(quietest->subject, sizeof(quietest->subject), "%s", subject);
	return quietest;
}

bool throttle_admits(struct throttle *throttle, const char *subject, struct rate rate, uint64_t now_us)
{
	struct throttled *found = find(throttle, subject);
	uint64_t clear_us = max_u64(found->clear_us, now_us) + rate.every_us;

	if (clear_us > now_us + rate.burst * rate.every_us) {
		found->left_out++;
		return false;
	}
	found->clear_us = clear_us;
	return true;
}

bool throttle_take_left_out(struct throttle *throttle, struct throttled *ret)
{
	for (struct throttled *each = throttle->subjects; each < throttle->subjects + THROTTLE_SUBJECTS;
	     each++) {
		if (each->left_out) {
			*ret = *each;
			each->left_out = 0;
			return true;
		}
	}
	return false;
}
