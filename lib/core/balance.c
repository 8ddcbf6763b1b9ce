#include "lib/core/balance.h"

#include "lib/base/numbers.h"

/* Bleeding shifts the readings. This lets the input filters settle, and every input be converted again. */
#define SETTLE_US (750 * US_PER_MS)

/* The cells are not all converted at one instant, so a step of the current makes some seem ahead for a
 * sample. */
#define CONFIRM_US (400 * US_PER_MS)

/* A cell this far under the mean is a defect, and no reason to drain the others while they rest. */
#define DEFECT_MV 200

#define COOLING_MDEGC 3000

static void count_bled(struct balance *balance, const struct moment *now, const struct front_end *front_end)
{
	const struct readings *readings = now->readings;

	if (cell_set_is_empty(&now->sample->bleeding))
		return;
	balance->disturbed_us = now->us;
	for (unsigned i = 0; i < readings->cell_count; i++) {
		int64_t mean_ua = (int64_t)readings->cell_mv[i].value * front_end->bleed_percent * 10000 /
		                  now->settings->balance.resistor_mohm;

		if (cell_set_has(&now->sample->bleeding, i))
			balance->bled_nc[i] += mean_ua * (int64_t)now->elapsed_us / 1000;
	}
}

static bool is_hot(const struct balance *balance, const struct moment *now)
{
	const struct core_settings *settings = now->settings;
	int64_t limit_mdegc =
		min_i64(settings->balance.max_mdegc, settings->levels[FAULT_CHARGE_OVERTEMPERATURE].trip);

	return now->readings->surveys[QUANTITY_TEMP_MDEGC].highest_value >=
	       limit_mdegc - (balance->hot ? COOLING_MDEGC : 0);
}

static bool has_rested_well(const struct moment *now)
{
	const struct readings *readings = now->readings;
	int32_t behind_mv = readings->stack_mv / now->settings->cell_count -
	                    readings->surveys[QUANTITY_CELL_MV].lowest_value;

	return behind_mv < DEFECT_MV &&
	       readings_rest_us(readings, now->us) >= (uint64_t)now->settings->balance.rest_min * US_PER_MIN;
}

/* Under load, and in the middle of a charge, voltage says more about a cell's resistance than its charge. */
static int32_t least_mv(const struct balance *balance, const struct moment *now)
{
	const struct balance_rule *rule = &now->settings->balance;

	if (balance->by_hand || has_rested_well(now))
		return rule->floor_mv;
	return now->readings->flow == FLOW_DISCHARGING ? INT32_MAX : rule->start_mv;
}

static struct cell_set find_ahead(const struct balance *balance, const struct moment *now)
{
	const struct balance_rule *rule = &now->settings->balance;
	const struct readings *readings = now->readings;
	int32_t from_mv = least_mv(balance, now);
	struct cell_set ahead = { 0 };

	for (unsigned i = 0; i < readings->cell_count; i++) {
		int32_t mv = readings->cell_mv[i].value;
		int32_t lead_mv = mv - readings->surveys[QUANTITY_CELL_MV].lowest_value;
		bool leads = lead_mv > (cell_set_has(&balance->ahead, i) ? rule->level_mv : rule->spread_mv);

		if (mv >= from_mv && (balance->by_hand ? cell_set_has(&balance->asked, i) : leads))
			cell_set_add(&ahead, i);
	}
	return ahead;
}

/* Neighbours go by the stack and not by the chip's inputs, some of which may be shorted. */
static struct cell_set choose(const struct cell_set *ahead, const struct moment *now,
                              const struct front_end *front_end)
{
	const struct reading *cells = now->readings->cell_mv;
	uint8_t taken[CELLS_MAX] = { 0 }; /* of each group */
	struct cell_set chosen = { 0 };

	for (;;) {
		unsigned best = CELLS_MAX;

		for (unsigned i = 0; i < now->readings->cell_count; i++)
			if (cell_set_has(ahead, i) && !cell_set_has(&chosen, i) &&
			    !cell_set_has(&chosen, i - 1) && !cell_set_has(&chosen, i + 1) &&
			    taken[front_end->groups[i]] < now->settings->balance.per_group &&
			    (best == CELLS_MAX || cells[i].value > cells[best].value))
				best = i;
		if (best == CELLS_MAX)
			return chosen;
		cell_set_add(&chosen, best);
		taken[front_end->groups[best]]++;
	}
}

static void decide(struct balance *balance, const struct moment *now, const struct front_end *front_end)
{
	if (now->us < balance->confirm_us)
		return;

	struct cell_set found = find_ahead(balance, now), known = cell_set_common(&found, &balance->ahead);
	if (!balance->confirm_us && !cell_set_equals(&found, &known)) {
		balance->suspects = found;
		balance->confirm_us = now->us + CONFIRM_US;
		return;
	}

	balance->ahead = balance->confirm_us ? cell_set_common(&found, &balance->suspects) : found;
	balance->confirm_us = 0;
	balance->state = cell_set_is_empty(&balance->ahead) ? BALANCE_LEVEL : BALANCE_BLEEDING;
	if (balance->state == BALANCE_BLEEDING)
		balance->cells = choose(&balance->ahead, now, front_end);
	balance->chosen_us = now->us;
}

static bool round_is_over(const struct balance *balance, const struct moment *now)
{
	for (unsigned i = 0; i < now->readings->cell_count; i++)
		if (cell_set_has(&balance->cells, i) &&
		    now->readings->cell_mv[i].value < now->settings->balance.floor_mv)
			return true;
	return now->us - balance->chosen_us >= BALANCE_ROUND_US || least_mv(balance, now) == INT32_MAX;
}

void balance_step(struct balance *balance, const struct moment *now, const struct front_end *front_end,
                  bool barred)
{
	count_bled(balance, now, front_end);
	if (now->us - balance->asked_us >= BALANCE_ASKED_US)
		balance->asked = (struct cell_set){ 0 };

	barred |= !now->settings->balance.enabled || !now->trusted;
	if (now->trusted)
		balance->hot = is_hot(balance, now);

	if (barred || balance->hot) {
		balance->cells = (struct cell_set){ 0 };
		balance->confirm_us = 0;
		balance->state = barred ? BALANCE_BARRED : BALANCE_HOT;
	} else if (!cell_set_is_empty(&balance->cells)) {
		if (round_is_over(balance, now))
			balance->cells = (struct cell_set){ 0 };
	} else if (now->us - balance->disturbed_us >= SETTLE_US) {
		decide(balance, now, front_end);
	}
}

void balance_ask(struct balance *balance, const struct cell_set *cells, uint64_t now_us)
{
	struct cell_set asked = cells ? *cells : (struct cell_set){ 0 };

	if (balance->by_hand != (cells != NULL) || !cell_set_equals(&asked, &balance->asked))
		balance->cells = balance->ahead = (struct cell_set){ 0 };
	balance->by_hand = cells != NULL;
	balance->asked = asked;
	balance->asked_us = now_us;
}
