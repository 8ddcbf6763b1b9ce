/* Published values as people read them: "3.812 V", or "unknown". */
#pragma once

#include "lib/base/text.h"

struct number_text in_volts(int32_t mv, unsigned decimals);
struct number_text in_amperes(int32_t ma);
struct number_text in_ampere_hours(int32_t mah);
struct number_text in_celsius(int32_t mdegc);
struct number_text in_percent(int32_t permille);
struct number_text in_seconds(int32_t ms);

/* The word for a published value, which a newer bmsd may have more of. */
const char *word_of(const char *const *words, int32_t value);
const char *state_name(int32_t state);
