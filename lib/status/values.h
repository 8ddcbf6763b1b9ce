/* The table of published values, which drives D-Bus, JSON, Modbus and our own CAN frames. */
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
	VALUE_MEMBERS,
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

/* The same for the fields of a status_member. The last has no name. */
extern const struct value_def member_defs[];

#define VALUES_MAX 128

/* whole: the status, or for member_defs the member. */
static inline const void *value_in(const void *whole, const struct value_def *def)
{
	return (const char *)whole + def->offset;
}

bool value_differs(const struct value_def *def, const void *a, const void *b);

/* NULL if there is none. */
const struct value_def *value_find(const char *json_name);

/* Clamped, never wrapped, and never to the pattern that means "not available". */
static inline uint16_t register_u16(bool known, int64_t value)
{
	return known ? (uint16_t)clamp_i64(value, 0, UINT16_MAX - 1) : UINT16_MAX;
}

static inline uint16_t register_s16(bool known, int64_t value)
{
	return (uint16_t)(known ? clamp_i64(value, -INT16_MAX, INT16_MAX) : INT16_MIN);
}

/* A number, or an item of a list, in its register's unit and form. */
uint32_t register_bits(const struct register_def *def, int32_t value);

/* The inverse, for a number or a word. */
int32_t register_value(const struct register_def *def, const uint16_t *registers);

/* In registers. For a list, of one item. */
static inline unsigned register_width(enum register_form form)
{
	return form == REGISTER_BITS  ? STATUS_FAULTS_MAX / 16
	       : form == REGISTER_S32 ? 2
	                              : form != REGISTER_NONE;
}
