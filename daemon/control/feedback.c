#include "daemon/control/feedback.h"

/* A spike or a bounce must not drop the load, or latch a fault. */
#define LOOK_AGAIN_US (2 * US_PER_MS)

void feedback_init(struct feedback *feedback, const struct config *config, struct hal *hal)
{
	feedback->interlock =
		(struct gpio_line){ hal, config->contactors.interlock_line, .role = LINE_INPUT };
	for (enum contactor each = 0; each < CONTACTOR_COUNT; each++)
		feedback->contacts[each] = (struct gpio_line){ hal, config->contactors.feedback_lines[each],
			                                       .role = LINE_INPUT };
}

void feedback_close(struct feedback *feedback)
{
	gpio_close(&feedback->interlock);
	for (enum contactor each = 0; each < CONTACTOR_COUNT; each++)
		gpio_close(&feedback->contacts[each]);
}

/* Negative if there is no such line, or it cannot be read. */
static int level_of(struct gpio_line *line, struct sample *sample)
{
	if (!line->name[0])
		return -1;

	int level = gpio_read(line);
	if (level < 0) {
		sample->gates_unready = true;
		sample->reports[FAULT_SWITCH_CONTROL] =
			(struct report){ "cannot read GPIO line", line->name, level };
	}
	return level;
}

static int steady_level_of(struct gpio_line *line, bool expected, struct sample *sample)
{
	int level = level_of(line, sample);

	if (level < 0 || level == expected)
		return level;
	hal_pause_us(line->hal, LOOK_AGAIN_US);
	return level_of(line, sample);
}

void feedback_sample(struct feedback *feedback, struct sample *sample)
{
	for (enum contactor each = 0; each < CONTACTOR_COUNT; each++) {
		int level = steady_level_of(&feedback->contacts[each], sample->coils & BIT(each), sample);

		sample->seen_closed |= level > 0 ? BIT(each) : 0;
		sample->seen_open |= level == 0 ? BIT(each) : 0;
	}
	if (steady_level_of(&feedback->interlock, true, sample) == 0)
		sample->reports[FAULT_INTERLOCK] =
			(struct report){ "the interlock is open, or the emergency stop pressed",
			                 feedback->interlock.name, 0 };
}
