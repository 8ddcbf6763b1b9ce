/* The table of options, and what the reader, the checks and the writer share. */
#pragma once

#include "lib/config/config.h"

enum option_type {
	OPTION_NUMBER,
	OPTION_ADDRESS, /* a number that people know in hexadecimal */
	OPTION_CHOICE,
	OPTION_BOOL,
	OPTION_TEXT,
	OPTION_PATH,
	OPTION_LINE, /* a GPIO line's name, or CHIP:OFFSET */
};

enum option_scope {
	SCOPE_PACK,
	SCOPE_BOTH,
	SCOPE_RACK,
};

struct option_def {
	const char *section;
	const char *key;
	size_t offset;
	enum option_type type;
	enum option_scope scope;
	unsigned decimals; /* stored in units of 10^-decimals */
	int32_t min, max;  /* as typed; for a text, max is its length */
	const char *const *choices;
	const char *fallback;       /* NULL: the option is required */
	const char *lfp_fallback;   /* where LFP needs another */
	const char *chain_fallback; /* likewise for a BQ79606A, which has no use for some required ones */
};

extern const struct option_def option_defs[];
extern const size_t option_count;

/* Either case, and '-' for '_' or the reverse, name the same option. NULL if there is none. */
const struct option_def *option_find(const char *section, const char *key);

/* The option that someone who typed this most likely meant; NULL if none is close. */
const struct option_def *option_nearest(const char *section, const char *key);
bool option_section_exists(const char *section);

static inline bool option_applies(const struct option_def *def, const struct config *config)
{
	return def->scope != (config->is_rack ? SCOPE_PACK : SCOPE_RACK);
}

/* Whether a running bmsd can take a new value for it. */
bool option_is_limit(const struct option_def *def);

/* The row that describes this field of config. */
size_t option_at(const struct config *config, const void *field);

/* Stores text in config, or says in `why` what is wrong with it and how to mend it. */
MUST_CHECK bool option_parse(const struct option_def *def, const char *text, struct config *config, char *why,
                             size_t why_size);

struct option_text {
	char text[CONFIG_TEXT_MAX];
};
struct option_text option_format(const struct option_def *def, const struct config *config);

void complain(struct complaints *complaints, struct origin origin, const char *format, ...) PRINTF_LIKE(3, 4);

struct checker {
	const struct config *config;
	struct complaints *complaints;
};

/* Complains of field if it is wanted, and the text that it needs is empty. */
void need_text(struct checker checker, bool wanted, const void *field, const char *text);

void need_below(struct checker checker, const int32_t *low, const int32_t *high);
void check_baud(struct checker checker, const int32_t *baud);

/* The parts of config_check() that are not about a pack's limits. */
void check_bank(struct checker checker);
void check_board(struct checker checker);
void check_buses(struct checker checker);
void check_high_voltage(struct checker checker);
