/* A set of cells, by index from 0. All zeros is empty. */
#pragma once

#include <stdbool.h>
#include <string.h>

#include "lib/core/pack.h"

struct cell_set {
	uint32_t words[(CELLS_MAX + 31) / 32];
};

static inline bool cell_set_has(const struct cell_set *set, unsigned index)
{
	return index < CELLS_MAX && set->words[index / 32] & BIT(index % 32);
}

static inline void cell_set_add(struct cell_set *set, unsigned index)
{
	set->words[index / 32] |= BIT(index % 32);
}

static inline struct cell_set cell_set_common(const struct cell_set *a, const struct cell_set *b)
{
	struct cell_set common;

	for (size_t i = 0; i < ARRAY_LEN(common.words); i++)
		common.words[i] = a->words[i] & b->words[i];
	return common;
}

static inline bool cell_set_equals(const struct cell_set *a, const struct cell_set *b)
{
	return memcmp(a, b, sizeof(*a)) == 0;
}

static inline bool cell_set_is_empty(const struct cell_set *set)
{
	return cell_set_equals(set, &(struct cell_set){ 0 });
}
