/* A rack's faults and warnings. A member's fault is the rack's only where it leaves a path with no pack. */
#include "daemon/bank/compose.h"
#include "daemon/publish/words.h"
#include "lib/base/text.h"

/* Leaves room in a message for its advice. */
#define NAMED_BYTES 300

static bool concerns(const struct members *members, unsigned index, enum fault fault)
{
	const struct status_member *member = &members->published.items[index];
	const struct member_extras *extras = &members->extras[index];
	bool silent = member->state == STATE_SILENT;

	switch (fault) {
	case FAULT_MEMBER_SILENT:
		return silent;
	case FAULT_MEMBER_OUT:
		return !silent && !status_member_is_whole(member);
	case FAULT_MEMBER_UNGUARDED:
		return !silent && !member->parallel && members->published.count > 1;
	case FAULT_CELL_WEAK:
	case FAULT_CELL_LEAKING:
		return extras->warnings & FAULT_BIT(fault);
	default:
		return fault_defs[fault].blocks && (extras->faults | extras->warnings) & FAULT_BIT(fault);
	}
}

static void word_members(const struct members *members, enum fault fault, struct status_fault *item)
{
	bool with_problem = fault == FAULT_MEMBER_SILENT || fault == FAULT_MEMBER_OUT;
	unsigned unnamed = 0;

	text_append(item->message, sizeof(item->message), "%s ",
	            fault == FAULT_MEMBER_SILENT ? "nothing usable comes from"
	            : fault == FAULT_MEMBER_OUT  ? "a path is out of service in"
	            : fault == FAULT_MEMBER_UNGUARDED
	                    ? "nothing compares the voltages before a path closes in"
	                    : "in");
	for (unsigned i = 0; i < members->published.count; i++) {
		const struct status_member *member = &members->published.items[i];

		if (!concerns(members, i, fault))
			continue;
		if (strlen(item->message) + strlen(member->name) + strlen(member->problem) > NAMED_BYTES) {
			unnamed++;
			continue;
		}
		text_append(item->message, sizeof(item->message), "%s%s", item->channel ? ", " : "",
		            member->name);
		if (with_problem)
			text_append(item->message, sizeof(item->message), " (%s)", member->problem);
		item->channel = item->channel ? item->channel : (int32_t)i + 1;
	}
	if (unnamed)
		text_append(item->message, sizeof(item->message), " and %u more", unnamed);
}

static void add_of_members(const struct bank_state *state, enum fault fault, struct status *status)
{
	const struct members *members = &state->members;
	bool any = false, tripped = false, latched = false;

	for (unsigned i = 0; i < members->published.count; i++) {
		bool has_it = members->extras[i].faults & FAULT_BIT(fault);

		any |= concerns(members, i, fault);
		tripped |= has_it;
		latched |= has_it && members->extras[i].needs_clear;
	}
	if (!any)
		return;

	bool blocks = tripped && fault_defs[fault].blocks & ~state->bank.serving;
	struct status_fault *item = status_add_fault(blocks ? &status->faults : &status->warnings, fault);
	word_members(members, fault, item);
	text_append(item->message, sizeof(item->message), ". %s", fault_defs[fault].advice);
	status->needs_clear |= blocks && latched;
}

void bank_compose_faults(const struct bank_state *state, const struct report *outside, struct status *status)
{
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		bool deserted = fault == FAULT_NO_MEMBERS && state->begun && !status->switches_confirmed;

		if (deserted || outside[fault].what) {
			struct status_fault *item =
				status_add_fault(deserted ? &status->faults : &status->warnings, fault);

			word_report(deserted ? &(struct report){ .what = "no pack answers" }
			                     : &outside[fault],
			            item->message, sizeof(item->message));
			text_append(item->message, sizeof(item->message), ". %s", fault_defs[fault].advice);
		} else if (state->begun) {
			add_of_members(state, fault, status);
		}
	}
}
