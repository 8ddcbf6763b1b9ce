/* The options that a running bmsd can take anew. */
#include <stddef.h>
#include <string.h>

#include "lib/config/options.h"

#define WITHIN(offset, first, last)                                                                          \
	((offset) >= offsetof(struct config, first) && (offset) <= offsetof(struct config, last))

bool option_is_limit(const struct option_def *def)
{
	return WITHIN(def->offset, core.diode_ma, core.ship.delay_s) ||
	       WITHIN(def->offset, afe.backstop_margin_mv, afe.short_circuit_delay_us);
}

void config_check_reload(const struct config *running, const struct config *fresh,
                         struct complaints *complaints)
{
	for (const struct option_def *def = option_defs; def < option_defs + option_count; def++) {
		struct option_text now = option_format(def, running);

		if (!option_is_limit(def) && strcmp(now.text, option_format(def, fresh).text) != 0)
			config_complain(
				fresh, (const char *)fresh + def->offset, complaints,
				"is no limit, and changes only with a restart. Until then, set it back to '%s'.",
				now.text);
	}
}

void config_take_limits(struct config *config, const struct config *from)
{
	for (const struct option_def *def = option_defs; def < option_defs + option_count; def++)
		if (option_is_limit(def))
			memcpy((char *)config + def->offset, (const char *)from + def->offset,
			       sizeof(int32_t));
}
