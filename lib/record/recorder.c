#include "lib/record/recorder.h"

#define BEFORE_US (60 * US_PER_S)
#define AFTER_US (10 * US_PER_S)

/* A further trip makes a recording longer, up to this. The next trip then begins another. */
#define LONGEST_AFTER_US (40 * US_PER_S)

static bool is_crowded(const struct recorder *recorder, size_t tail)
{
	return recorder->cursor - tail > recorder->tape->capacity / 4 * 3;
}

/* Moves the tail to the last state that is old enough to begin a recording. */
static void let_go(struct recorder *recorder)
{
	size_t tail = atomic_load(&recorder->tape->tail);

	for (size_t place = tail; place != recorder->cursor;) {
		struct entry entry = tape_entry(recorder->tape, place);

		if (entry.us + BEFORE_US > recorder->seen_us && !is_crowded(recorder, tail))
			break;
		if (entry_is_state(entry))
			tail = place;
		place = entry.next;
	}
	atomic_store(&recorder->tape->tail, tail);
}

static struct recording recording_so_far(struct recorder *recorder)
{
	return recording_of(&(struct footage){ recorder->tape, recorder->cursor, recorder->trip_us,
	                                       recorder->tripped, &recorder->front_end, &recorder->config });
}

static bool finish(struct recorder *recorder, struct recording *ret)
{
	*ret = recording_so_far(recorder);
	recorder->tripped = 0;
	recorder->drafted = false;
	return true;
}

bool recorder_draft(struct recorder *recorder, struct recording *ret)
{
	if (!recorder->tripped || recorder->drafted)
		return false;
	recorder->drafted = true;
	*ret = recording_so_far(recorder);
	return true;
}

static uint64_t trips_in(const struct recorder *recorder, struct entry entry)
{
	return entry.kind == ENTRY_SAMPLE ? entry.faults & ~recorder->faults : 0;
}

static void pass(struct recorder *recorder, struct entry entry)
{
	uint64_t trips = trips_in(recorder, entry);

	if (trips && !recorder->tripped) {
		recorder->seen_us = recorder->trip_us = entry.us;
		let_go(recorder);
	}
	if (trips)
		recorder->end_us = entry.us + AFTER_US;
	if (entry.kind != ENTRY_REQUEST)
		recorder->faults = entry.faults;
	recorder->tripped |= trips;
	recorder->seen_us = entry.us;
	recorder->cursor = entry.next;
}

bool recorder_poll(struct recorder *recorder, bool ending, struct recording *ret)
{
	for (size_t head = atomic_load(&recorder->tape->head); recorder->cursor != head;) {
		struct entry entry = tape_entry(recorder->tape, recorder->cursor);

		if (recorder->tripped && trips_in(recorder, entry) &&
		    entry.us + AFTER_US > recorder->trip_us + LONGEST_AFTER_US)
			return finish(recorder, ret);
		pass(recorder, entry);
		if (recorder->tripped && (entry.us >= recorder->end_us ||
		                          is_crowded(recorder, atomic_load(&recorder->tape->tail))))
			return finish(recorder, ret);
	}
	if (recorder->tripped)
		return ending && finish(recorder, ret);
	let_go(recorder);
	return false;
}
