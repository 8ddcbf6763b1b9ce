/* The table of published values, which drives D-Bus, JSON and Modbus. */
#pragma once

#include <stddef.h>

#include "lib/status/status.h"

enum value_type {
	VALUE_BOOL,
	VALUE_NUMBER,
	VALUE_WORD, /* a number in Modbus, and its name elsewhere */
	VALUE_TEXT,
	VALUE_LIST,
	VALUE_FAULTS,
};

enum register_form {
	REGISTER_NONE,
	REGISTER_U16,
	REGISTER_S16,
	REGISTER_S32,
	REGISTER_BITS, /* four registers, a bit for each fault */
};

struct value_def {
	const char *json_name;
	const char *bus_name;
	size_t offset;
	enum value_type type;
	unsigned json_decimals; /* JSON gives degrees and percent, where the rest keep to integers */
	const char *const *words;
	struct register_def {
		enum register_form form;
		unsigned address; /* a list has its length here, and its items after it */
		unsigned dropped_decimals;
	} modbus;
};

extern const struct value_def value_defs[];
extern const size_t value_count;

#define VALUES_MAX 128

static inline const void *value_in(const struct status *status, const struct value_def *def)
{
	return (const char *)status + def->offset;
}

bool value_differs(const struct value_def *def, const struct status *a, const struct status *b);
