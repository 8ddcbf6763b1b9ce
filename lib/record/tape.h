/*
 * An endless loop of the core's steps. The control thread writes, and neither waits nor allocates; one other
 * thread reads. Every so often the core's whole state goes on it, and a recording can begin there.
 */
#pragma once

#include <stdatomic.h>

#include "lib/config/config.h"
#include "lib/record/steps.h"

enum entry_kind {
	ENTRY_STATE,           /* with the limits */
	ENTRY_STATE_AFTER_GAP, /* likewise, and it does not follow from the entries before it */
	ENTRY_SAMPLE,
	ENTRY_REQUEST,
};

struct tape {
	uint8_t *bytes;
	size_t capacity;          /* a power of two */
	atomic_size_t head, tail; /* they only grow */

	/* The writer's */
	int64_t *draft;
	struct sample_step step;
	size_t state_head;
	uint64_t state_us;
	bool gap;
};

MUST_CHECK int tape_init(struct tape *tape, const struct config *config);
void tape_free(struct tape *tape);

/* For the writer. With no room, steps are lost until a state fits again. */
void tape_before_step(struct tape *tape, const struct core *core, const struct config *config,
                      uint64_t now_us);
void tape_after_step(struct tape *tape, const struct core *core, const struct sample *sample,
                     uint64_t now_us);
void tape_request(struct tape *tape, const struct core *core, struct request request, uint64_t now_us);

/* The core or its limits were changed in a way that no entry tells. */
static inline void tape_cut(struct tape *tape)
{
	tape->gap = true;
}

/* For the reader, of the entry that begins at a place from tail up to head. */
struct entry {
	enum entry_kind kind;
	uint64_t us;
	uint64_t faults; /* active after a sample, or in a state */
	size_t next;
};

struct entry tape_entry(const struct tape *tape, size_t place);

static inline bool entry_is_state(struct entry entry)
{
	return entry.kind == ENTRY_STATE || entry.kind == ENTRY_STATE_AFTER_GAP;
}

/* Its content, in a buffer that the caller frees; NULL if memory ran out. */
int64_t *tape_copy(const struct tape *tape, size_t place);

/* The rest of a state's words, after those of state_fields. */
void tape_unpack_limits(const int64_t *words, struct config *config);
