/* What the unit tests share: profiles, a rig, and a tap on its bus. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "sim/scenario/rig.h"

#define assert_near(value, expected, tolerance)                                                              \
	assert_in_range((int64_t)(value) - (expected) + (tolerance), 0, 2 * (tolerance))
#define assert_contains(text, part)                                                                          \
	(strstr(text, part) ? (void)0 : (print_error("'%s' lacks '%s'\n", text, part), fail()))

/* Two arguments: the bytes, and how many they are. */
#define BYTES(...) (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ })

/* A shipped profile, with "section.key=value" for each change. */
#define PROFILE(name, ...) profile_with(name, (const char *const[]){ __VA_ARGS__ })
struct config profile_with(const char *name, const char *const *changes);

/* Each frees the rig before it. rig_started() returns with both paths closed. */
struct rig *rig_fresh(struct config config);
struct rig *rig_started(struct config config);

void rig_set(struct rig *rig, const char *key, const char *value);
void rig_run_ms(struct rig *rig, unsigned ms); /* fails if a safety rule breaks */
bool rig_has_fault(struct rig *rig, enum fault fault);

/* As another master on the bus would, to a part with no CRC. */
void rig_poke(struct rig *rig, uint8_t reg, uint8_t value);
uint8_t rig_peek(struct rig *rig, uint8_t reg);

struct transfer {
	uint8_t address;
	const uint8_t *out;
	size_t out_len;
	uint8_t *in;
	size_t in_len;
};

/* Either may be NULL. If `before` returns false, the transfer is acknowledged and never reaches the chip. */
void rig_tap(struct rig *rig, bool (*before)(struct rig *, const struct transfer *),
             void (*after)(struct rig *, const struct transfer *));
