/* The data flash of a bq34z100-G1 with firmware 0.16, by bqStudio's names. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "lib/base/macros.h"

#define PARAMETER_COUNT 212
#define KEY_COUNT 6 /* of those */
#define BLOCK_BYTES 32
#define BLOCK_COUNT 26

#define SUBCLASS_POWER 68
#define SUBCLASS_CALIBRATION 104
#define SUBCLASS_KEYS 112

#define CC_GAIN_MOHM 4.768 /* the gain times the shunt */
#define CC_DELTA_PER_GAIN 1193046.0

enum parameter_type {
	TYPE_SIGNED,
	TYPE_UNSIGNED,
	TYPE_HEX,
	TYPE_FLOAT,
	TYPE_RECIPROCAL, /* a float that is shown as the factor over it */
	TYPE_TEXT,
	TYPE_DATE,
};

struct parameter {
	unsigned subclass, offset;
	char name[32];
	enum parameter_type type;
	unsigned size;
	const char *unit;
	double min, max;   /* as stored */
	double factor;     /* from stored to shown; 0 is 1 */
	const char *alias; /* or NULL */
	unsigned decimals; /* of a whole number, as shown */
	unsigned count;    /* in the table: the row stands for so many, numbered from 0 */

	unsigned index;
	unsigned at; /* in an image */
	const char *class_name, *subclass_name;
};

/* Every block that has a parameter, one after the other. */
struct image {
	uint8_t bytes[BLOCK_COUNT * BLOCK_BYTES];
};

struct block_address {
	uint8_t subclass, number;
};

struct block_address block_address(unsigned block);

/* In the order of a .gg.csv. */
const struct parameter *parameter_at(unsigned index);

/* Names match whatever their case, spaces and punctuation. */
bool names_match(const char *a, const char *b);
bool name_contains(const char *name, const char *part);

/* subclass may be NULL. Returns how many fit, and the first of them. */
unsigned parameter_find(const char *subclass, const char *name, const struct parameter **ret);

/* For a name that the code knows to be there once. */
const struct parameter *parameter(const char *name);

static inline bool parameter_is_key(const struct parameter *parameter)
{
	return parameter->subclass == SUBCLASS_KEYS;
}
