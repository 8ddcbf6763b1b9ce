#include "lib/record/tape.h"

#include <errno.h>

#include "lib/config/options.h"

#define STATE_EVERY_US (10 * US_PER_S)

/* A recording's 80 s at the pace of standby or of a chain, with room to spare; and states to go with them. */
#define SAMPLES_HELD 1024
#define CHAIN_SAMPLES_HELD 1536
#define STATES_HELD 16

/* A word is written seven bits to a byte, and none of the usual ones needs more than three. */
#define MORE_FOLLOWS 0x80U
#define BYTES_HELD_PER_WORD 4

/* Before these comes the number of bytes in them and the rest. */
enum {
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
	while (tape->capacity < (samples * sample_words + STATES_HELD * state_words) * BYTES_HELD_PER_WORD)
		tape->capacity *= 2;
	tape->bytes = calloc(tape->capacity, 1);
	tape->draft = calloc(state_words, sizeof(*tape->draft));
	if (tape->bytes && tape->draft)
		return 0;
	tape_free(tape);
	return -ENOMEM;
}

void tape_free(struct tape *tape)
{
	free(tape->bytes);
	free(tape->draft);
	tape->bytes = NULL;
	tape->draft = NULL;
}

/* With the sign in the lowest bit, so that a small negative number is short too. */
static uint64_t folded(int64_t word)
{
	return word < 0 ? ~((uint64_t)word << 1) : (uint64_t)word << 1;
}

static size_t bytes_in(int64_t word)
{
	size_t count = 1;

	for (uint64_t rest = folded(word); rest >= MORE_FOLLOWS; rest >>= 7)
		count++;
	return count;
}

static void put_word(struct tape *tape, size_t *place, int64_t word)
{
	uint64_t rest = folded(word);

	for (; rest >= MORE_FOLLOWS; rest >>= 7)
		tape->bytes[(*place)++ & (tape->capacity - 1)] = (uint8_t)(rest | MORE_FOLLOWS);
	tape->bytes[(*place)++ & (tape->capacity - 1)] = (uint8_t)rest;
}

static int64_t take_word(const struct tape *tape, size_t *place)
{
	uint64_t bits = 0, byte = MORE_FOLLOWS;

	for (unsigned shift = 0; byte & MORE_FOLLOWS; shift += 7) {
		byte = tape->bytes[(*place)++ & (tape->capacity - 1)];
		bits |= (byte & (MORE_FOLLOWS - 1)) << shift;
	}
	return (int64_t)(bits & 1 ? ~(bits >> 1) : bits >> 1);
}

static void append(struct tape *tape, enum entry_kind kind, uint64_t us, uint64_t faults, const int64_t *end)
{
	size_t head = atomic_load(&tape->head), length = 0;

	tape->draft[HEADER_KIND] = kind;
	tape->draft[HEADER_US] = (int64_t)us;
	tape->draft[HEADER_FAULTS] = (int64_t)faults;
	for (const int64_t *word = tape->draft; word < end; word++)
		length += bytes_in(*word);

	tape->gap = head + bytes_in((int64_t)length) + length - atomic_load(&tape->tail) > tape->capacity;
	if (tape->gap)
		return;
	put_word(tape, &head, (int64_t)length);
	for (const int64_t *word = tape->draft; word < end; word++)
		put_word(tape, &head, *word);
	atomic_store(&tape->head, head);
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

/* Leaves *place at the entry's content. */
static struct entry take_header(const struct tape *tape, size_t *place)
{
	size_t length = (size_t)take_word(tape, place);
	struct entry entry = { .next = *place + length };

	entry.kind = (enum entry_kind)take_word(tape, place);
	entry.us = (uint64_t)take_word(tape, place);
	entry.faults = (uint64_t)take_word(tape, place);
	return entry;
}

struct entry tape_entry(const struct tape *tape, size_t place)
{
	return take_header(tape, &place);
}

int64_t *tape_copy(const struct tape *tape, size_t place)
{
	size_t next = take_header(tape, &place).next;
	int64_t *words = calloc(next - place, sizeof(*words));

	for (int64_t *word = words; word && place != next; word++)
		*word = take_word(tape, &place);
	return words;
}
