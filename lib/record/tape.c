#include "lib/record/tape.h"

#include <errno.h>

#include "lib/config/options.h"

#define STATE_EVERY_US (10 * US_PER_S)

/* A recording's 80 s at the pace of standby or of a chain, with room to spare; and states to go with them. */
#define SAMPLES_HELD 1024
#define CHAIN_SAMPLES_HELD 1536
#define STATES_HELD 16

enum {
	HEADER_LENGTH,
	HEADER_KIND,
	HEADER_US,
	HEADER_FAULTS,
	HEADER_WORDS,
};

int tape_init(struct tape *tape, const struct config *config)
{
	struct core_settings settings = config_core_settings(config);
	size_t state_words = HEADER_WORDS + layout_words(layout_for(state_fields, &settings)) + option_count;
	size_t sample_words = HEADER_WORDS + layout_words(layout_for(sample_fields, &settings));

	*tape = (struct tape){ .capacity = 1, .gap = true };
	size_t samples = config->afe.chip == AFE_BQ79606A ? CHAIN_SAMPLES_HELD : SAMPLES_HELD;
	while (tape->capacity < samples * sample_words + STATES_HELD * state_words)
		tape->capacity *= 2;
	tape->words = calloc(tape->capacity + state_words, sizeof(*tape->words));
	tape->draft = tape->words ? tape->words + tape->capacity : NULL;
	return tape->words ? 0 : -ENOMEM;
}

void tape_free(struct tape *tape)
{
	free(tape->words);
	tape->words = NULL;
}

static void append(struct tape *tape, enum entry_kind kind, uint64_t us, uint64_t faults, const int64_t *end)
{
	size_t head = atomic_load(&tape->head), length = (size_t)(end - tape->draft);

	tape->gap = head + length - atomic_load(&tape->tail) > tape->capacity;
	if (tape->gap)
		return;

	tape->draft[HEADER_LENGTH] = (int64_t)length;
	tape->draft[HEADER_KIND] = kind;
	tape->draft[HEADER_US] = (int64_t)us;
	tape->draft[HEADER_FAULTS] = (int64_t)faults;
	for (size_t i = 0; i < length; i++)
		tape->words[(head + i) & (tape->capacity - 1)] = tape->draft[i];
	atomic_store(&tape->head, head + length);
}

void tape_before_step(struct tape *tape, const struct core *core, const struct config *config,
                      uint64_t now_us)
{
	size_t head = atomic_load(&tape->head);

	/* By length too, so that the reader always has a state to move on to. */
	if (!tape->gap && now_us - tape->state_us < STATE_EVERY_US &&
	    head - tape->state_head < tape->capacity / 8)
		return;

	int64_t *end =
		fields_pack(layout_for(state_fields, &core->settings), core, tape->draft + HEADER_WORDS);
	for (const struct option_def *def = option_defs; def < option_defs + option_count; def++)
		if (option_is_limit(def))
			*end++ = *(const int32_t *)((const char *)config + def->offset);
	append(tape, tape->gap ? ENTRY_STATE_AFTER_GAP : ENTRY_STATE, now_us, decisions_of(core).faults, end);
	tape->state_head = head;
	tape->state_us = now_us;
}

void tape_unpack_limits(const int64_t *words, struct config *config)
{
	for (const struct option_def *def = option_defs; def < option_defs + option_count; def++)
		if (option_is_limit(def))
			*(int32_t *)((char *)config + def->offset) = (int32_t)*words++;
}

void tape_after_step(struct tape *tape, const struct core *core, const struct sample *sample, uint64_t now_us)
{
	struct sample_step *step = &tape->step;

	if (tape->gap)
		return;
	*step = (struct sample_step){ .us = now_us, .sample = *sample, .decided = decisions_of(core) };
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		step->reported |= (uint64_t)(sample->reports[fault].what != NULL) << fault;
	append(tape, ENTRY_SAMPLE, now_us, step->decided.faults,
	       fields_pack(layout_for(sample_fields, &core->settings), step, tape->draft + HEADER_WORDS));
}

void tape_request(struct tape *tape, const struct core *core, struct request request, uint64_t now_us)
{
	if (!tape->gap)
		append(tape, ENTRY_REQUEST, now_us, 0,
		       fields_pack(layout_for(request_fields, &core->settings),
		                   &(struct request_step){ now_us, request }, tape->draft + HEADER_WORDS));
}

static int64_t word_at(const struct tape *tape, size_t place)
{
	return tape->words[place & (tape->capacity - 1)];
}

struct entry tape_entry(const struct tape *tape, size_t place)
{
	return (struct entry){ (enum entry_kind)word_at(tape, place + HEADER_KIND),
		               (uint64_t)word_at(tape, place + HEADER_US),
		               (uint64_t)word_at(tape, place + HEADER_FAULTS),
		               place + (size_t)word_at(tape, place + HEADER_LENGTH) };
}

int64_t *tape_copy(const struct tape *tape, size_t place)
{
	size_t count = (size_t)word_at(tape, place + HEADER_LENGTH) - HEADER_WORDS;
	int64_t *words = calloc(count, sizeof(*words));

	for (size_t i = 0; words && i < count; i++)
		words[i] = word_at(tape, place + HEADER_WORDS + i);
	return words;
}
