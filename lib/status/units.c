#include "lib/status/units.h"

#include "lib/status/status.h"

static struct number_text with_unit(int32_t value, struct number_text number, const char *unit)
{
	if (value == STATUS_UNKNOWN)
		return (struct number_text){ "unknown" };
	text_append(number.text, sizeof(number.text), " %s", unit);
	return number;
}

struct number_text in_volts(int32_t mv, unsigned decimals)
{
	return with_unit(mv, fixed_rounded(mv, 3, decimals), "V");
}

struct number_text in_amperes(int32_t ma)
{
	return with_unit(ma, fixed_rounded(ma, 3, 2), "A");
}

struct number_text in_ampere_hours(int32_t mah)
{
	return with_unit(mah, fixed_rounded(mah, 3, 2), "Ah");
}

struct number_text in_celsius(int32_t mdegc)
{
	return with_unit(mdegc, fixed_rounded(mdegc, 3, 1), "°C");
}

struct number_text in_percent(int32_t permille)
{
	return with_unit(permille, fixed_rounded(permille, 1, 0), "%");
}

struct number_text in_seconds(int32_t ms)
{
	return with_unit(ms, fixed_exact(ms, 3), "s");
}

const char *word_of(const char *const *words, int32_t value)
{
	return value == STATUS_UNKNOWN ? "unknown" : words[value];
}

const char *state_name(int32_t state)
{
	return word_of(state_names, state);
}
