/*
 * A structure, described by a table: to plain words, which the control thread can write without allocating,
 * and from those to JSON and back. Stored JSON goes by the names, so that a later version can read it.
 */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>

#include "lib/base/macros.h"

enum field_kind {
	FIELD_NUMBER,
	FIELD_FLAG,
	FIELD_MEASUREMENT, /* in JSON a number, null if missing, or false if impossible */
	FIELD_FAULTS,      /* a mask, and in JSON a list of names */
};

enum extent {
	EXTENT_ONE,
	EXTENT_PATHS,
	EXTENT_CONTACTORS,
	EXTENT_FAULTS,
	EXTENT_CELLS,
	EXTENT_CELL_WORDS, /* of a cell_set */
	EXTENT_TEMPS,
	EXTENT_LIST, /* plus its length */
};

struct field {
	const char *name; /* NULL ends a table */
	size_t offset, size, stride;
	unsigned extent;
	enum field_kind kind;
	int64_t min, max;
};

#define FIELD_OF(type, member) offsetof(type, member), sizeof(((type *)0)->member)
#define FIELD_ALONE(type, member) FIELD_OF(type, member), 0, EXTENT_ONE
#define FIELD_EACH(type, array, member, extent)                                                              \
	FIELD_OF(type, array[0] member), sizeof(((type *)0)->array[0]), EXTENT_##extent /* NOLINT */

#define FIELD_LENGTH(type, array) ARRAY_LEN(((type *)0)->array) /* NOLINT */
#define FIELD_LIST(type, array) FIELD_EACH(type, array, , LIST) + FIELD_LENGTH(type, array)

#define IS_FLAG FIELD_FLAG, 0, 1
#define IS_UP_TO(max) FIELD_NUMBER, 0, (max)
#define IS_TIME IS_UP_TO(INT64_C(1) << 53)
#define IS_BITS IS_UP_TO(UINT32_MAX)
#define IS_AMOUNT FIELD_NUMBER, -5000000, 5000000
#define IS_CHARGE FIELD_NUMBER, -(INT64_C(1) << 61), INT64_C(1) << 61
#define IS_MEASUREMENT FIELD_MEASUREMENT, -5000000, 5000000
#define IS_FAULTS FIELD_FAULTS, 0, INT64_MAX

/* A table, for a pack of this size. */
struct layout {
	const struct field *fields;
	unsigned cells, temps;
};

size_t layout_words(struct layout layout);

/* Each returns the place after the last word. */
int64_t *fields_pack(struct layout layout, const void *object, int64_t *words);
const int64_t *fields_unpack(struct layout layout, const int64_t *words, void *object);

/* Adds to a JSON object. Fields that are all zeros are left out. */
void fields_to_json(struct layout layout, const void *object, json_t *json);

/* What is left out is zero, and unknown names are passed over. Returns the name of a wrong field, or NULL. */
const char *fields_from_json(struct layout layout, const json_t *json, void *object);
