#include "lib/core/limits.h"

#include "lib/base/numbers.h"
#include "lib/core/taper.h"

/* For each cell. Below the pack's voltage an inverter discharges to get there, so the limit only creeps. */
#define RAMP_UV_PER_S 2000
#define CREEP_UV_PER_S 40

/* For each cell: more than noise and bleeding move a reading. */
#define VOLTAGE_PLAY_MV 4

/* Inverters are told in steps of this, rounded down. */
#define VOLTAGE_STEP_MV 100

/* For each cell: about the most that it sags at the rated current. */
#define RATED_SAG_MV 100

/* For each cell. The last sample before a wire is known to be broken may have one cell at nothing. */
#define BLIND_FALL_MV_PER_S INT64_C(20)

/* After a cell has tapered it, a current limit takes this long to grow by its own size. */
#define WARY_RISE_S 60
#define WARINESS_MAX 5

/* What a cell under the undervoltage trip may be charged with. */
#define EMPTY_CELL_HOURS 10

static struct limit limit_of(int64_t value, enum limiter by, enum fault fault)
{
	return (struct limit){ value * 1000, by, fault };
}

static void lower_to(struct limit *limit, struct limit other)
{
	if (other.thousandths < limit->thousandths)
		*limit = other;
}

static int64_t step_of(int64_t per_second, uint64_t elapsed_us)
{
	return per_second * (int64_t)min_u64(elapsed_us, US_PER_S) / (int64_t)US_PER_S;
}

void limits_init(struct limits *limits, const struct core_settings *settings)
{
	*limits = (struct limits){ 0 };
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		limits->headroom[fault] = INT32_MAX;
	for (enum path path = 0; path < PATH_COUNT; path++) {
		limits->current[path].by = LIMITER_PATH;
		limits->voltage[path].thousandths =
			(int64_t)settings->ratings[path].cell_mv * settings->cell_count * 1000;
	}
}

/* Breaking a current wears contactors, so it is stopped before any trip. A surge past its limit heeds none.
 */
static bool has_reached_warning(enum fault fault, const struct moment *now)
{
	struct worst worst = readings_worst(now->readings, fault);
	int32_t warn = now->settings->levels[fault].warn;

	return fault_has_taper(fault) && worst.channel &&
	       (fault_defs[fault].trigger == TRIGGER_ABOVE ? worst.value >= warn : worst.value <= warn);
}

static struct limit wanted_current(const struct limits *limits, const struct moment *now, enum path path)
{
	const struct core_settings *settings = now->settings;
	const struct survey *cells = &now->readings->surveys[QUANTITY_CELL_MV];
	int64_t rated_ma = settings->ratings[path].limit_ma;
	struct limit wanted = limit_of(rated_ma, LIMITER_SETTING, 0);

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		if (!(fault_defs[fault].blocks & BIT(path)) || !fault_has_taper(fault))
			continue;
		int64_t share = taper_share(fault, settings, limits->headroom[fault]);
		lower_to(&wanted, limit_of(rated_ma * share / SHARE_WHOLE, LIMITER_READING, fault));
	}
	for (enum fault fault = 0; fault < FAULT_COUNT && settings->contactors.fitted; fault++)
		if (fault_defs[fault].blocks == BIT(path) && has_reached_warning(fault, now))
			lower_to(&wanted, limit_of(0, LIMITER_READING, fault));
	if (path == PATH_CHARGE && cells->lowest &&
	    cells->lowest_value <= settings->levels[FAULT_CELL_UNDERVOLTAGE].trip)
		lower_to(&wanted, limit_of(max_i64(settings->capacity_mah / EMPTY_CELL_HOURS, 100),
		                           LIMITER_READING, FAULT_CELL_UNDERVOLTAGE));
	return wanted;
}

static enum fault cell_fault_of(enum path path)
{
	return path == PATH_CHARGE ? FAULT_CELL_OVERVOLTAGE : FAULT_CELL_UNDERVOLTAGE;
}

/* In thousandths a second. An inverter follows late, so near a cell's limit each step must be a small share.
 */
static int64_t rise_of(const struct limits *limits, const struct core_settings *settings, enum path path)
{
	const struct path_rating *rating = &settings->ratings[path];
	int64_t usual = (int64_t)rating->limit_ma * 1000000 / rating->rise_ms;

	if (!limits->wariness[path])
		return usual;
	return min_i64(usual, max_i64(limits->current[path].thousandths, rating->limit_ma * INT64_C(50)) /
	                              WARY_RISE_S);
}

/* A cell of high resistance answers each change of the limit with more than the play, until that has grown.
 */
static void watch_for_hunting(struct limits *limits, const struct moment *now, enum path path,
                              struct limit next)
{
	const struct limit *last = &limits->current[path];
	bool falls = next.thousandths < last->thousandths;

	if (now->readings->flow == (path == PATH_CHARGE ? FLOW_DISCHARGING : FLOW_CHARGING) ||
	    next.by == LIMITER_SETTING)
		limits->wariness[path] = 0;
	else if (next.by == LIMITER_READING && next.fault == cell_fault_of(path) &&
	         (!limits->wariness[path] || (falls && limits->rose[path])))
		limits->wariness[path] += limits->wariness[path] < WARINESS_MAX;
	if (next.thousandths != last->thousandths)
		limits->rose[path] = !falls;
}

static void step_current(struct limits *limits, const struct moment *now, enum path path)
{
	struct limit *limit = &limits->current[path], next = wanted_current(limits, now, path);
	int64_t rise = now->trusted ? step_of(rise_of(limits, now->settings, path), now->elapsed_us) : 0;

	int32_t wanted_ma = limit_value(&next);

	/* The first limit replaces none, so nothing is gained by a ramp. */
	if (limits->served & BIT(path))
		lower_to(&next,
		         (struct limit){ max_i64(limit->thousandths + rise, 1000), LIMITER_RISING, 0 });
	watch_for_hunting(limits, now, path, next);
	limits->served |= BIT(path);
	*limit = next;
	limits->ceiling_ma[path] = limits->wariness[path] ? limit_value(limit) : wanted_ma;
}

static void ease_tapers(struct limits *limits, const struct moment *now)
{
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		enum path path = fault_defs[fault].blocks == PATHS_CHARGE ? PATH_CHARGE : PATH_DISCHARGE;
		unsigned wariness = fault == cell_fault_of(path) ? limits->wariness[path] : 0;

		if (fault_has_taper(fault))
			limits->headroom[fault] =
				taper_ease(fault, now, limits->headroom[fault], wariness ? wariness - 1 : 0);
	}
}

/*
 * The pack's voltage once its highest cell is that far short of the end of the taper. Cells that are close
 * behind will have risen with it. Those far behind, on LFP's plateau, will not.
 */
static int64_t voltage_at_top_mv(const struct moment *now, int64_t short_mv)
{
	const struct readings *readings = now->readings;
	int64_t headroom_mv = taper_headroom(FAULT_CELL_OVERVOLTAGE, now);
	int64_t span_mv = taper_span(FAULT_CELL_OVERVOLTAGE, now->settings);
	int64_t reach_mv = max_i64(span_mv, headroom_mv), weights = 0;

	for (unsigned i = 0; i < readings->cell_count; i++) {
		int32_t behind_mv =
			readings->surveys[QUANTITY_CELL_MV].highest_value - readings->cell_mv[i].value;

		weights += clamp_i64(reach_mv - behind_mv, 0, span_mv);
	}
	return readings->stack_mv + (headroom_mv - short_mv) * weights / span_mv;
}

/*
 * Some chargers heed only the voltage. To hold those back, it comes down from top_mv to a little above the
 * pack's own.
 */
static struct limit voltage_cap(const struct limits *limits, const struct moment *now, bool blocked,
                                int64_t top_mv, int64_t above_mv)
{
	struct limit cap = limit_of(top_mv, LIMITER_READING, FAULT_CELL_OVERVOLTAGE);
	int64_t stop_mv = now->readings->stack_mv + above_mv;

	if (blocked)
		lower_to(&cap, limit_of(stop_mv, LIMITER_PATH, 0));
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		if (!(fault_defs[fault].blocks & PATHS_CHARGE) || fault == FAULT_CELL_OVERVOLTAGE ||
		    !fault_has_taper(fault))
			continue;
		int64_t share = taper_share(fault, now->settings, limits->headroom[fault]);
		lower_to(&cap, limit_of(stop_mv + (top_mv - stop_mv) * share / SHARE_WHOLE, LIMITER_READING,
		                        fault));
	}
	return cap;
}

/* A step of the limit goes mostly into a cell that runs ahead, which must not call for a step back. */
static int64_t lead_play_mv(const struct moment *now)
{
	const struct readings *readings = now->readings;
	int64_t lead_mv = readings->surveys[QUANTITY_CELL_MV].highest_value -
	                  readings->stack_mv / (int64_t)readings->cell_count;

	return min_i64(lead_mv / 2, taper_span(FAULT_CELL_OVERVOLTAGE, now->settings) / 5);
}

/* It stays as it is between two caps: it falls to the higher, and rises to the lower. */
static struct limit wanted_voltage(struct limits *limits, const struct moment *now,
                                   const struct charging *charging, bool blocked)
{
	int64_t cells = now->settings->cell_count, present = limits->voltage[PATH_CHARGE].thousandths;
	int64_t play_mv = cells * VOLTAGE_PLAY_MV;
	struct limit wanted = limit_of(cells * charging_cell_mv(charging, now->settings), LIMITER_SETTING, 0);
	struct limit cap =
		voltage_cap(limits, now, blocked, voltage_at_top_mv(now, 0), VOLTAGE_STEP_MV + play_mv);
	int64_t highest = cap.thousandths;
	int64_t lowest = voltage_cap(limits, now, blocked,
	                             voltage_at_top_mv(now, lead_play_mv(now)) - play_mv, VOLTAGE_STEP_MV)
	                         .thousandths;

	/* A pack that sags under load would be above its limit afterwards. */
	if (now->readings->flow == FLOW_DISCHARGING)
		highest = max_i64(highest, present);
	/* A charger that reads low, and ignores a zero current limit, would lift the pack and this in turn.
	 */
	if (limits->current[PATH_CHARGE].by == LIMITER_READING &&
	    limits->current[PATH_CHARGE].thousandths == 0 && now->readings->flow != FLOW_DISCHARGING)
		lowest = min_i64(lowest, present);

	cap.thousandths = clamp_i64(present, lowest, highest);
	limits->ceiling_mv =
		(int32_t)min_i64(highest / 1000, cells * now->settings->ratings[PATH_CHARGE].cell_mv);
	lower_to(&wanted, cap);
	return wanted;
}

void limit_ramp(struct limit *limit, struct limit wanted, struct ramp ramp)
{
	int64_t cells = ramp.cells, present = limit->thousandths;
	int64_t step = step_of(cells * RAMP_UV_PER_S, ramp.elapsed_us), lowest = present - step;

	if (ramp.may_discharge)
		lowest = max_i64(lowest, min_i64((int64_t)ramp.stack_mv * 1000,
		                                 present - step_of(cells * CREEP_UV_PER_S, ramp.elapsed_us)));
	*limit = wanted;
	limit->thousandths = clamp_i64(wanted.thousandths, lowest, present + step);
	if (limit->thousandths < wanted.thousandths)
		limit->by = LIMITER_RISING;
	if (limit->thousandths > wanted.thousandths && wanted.by == LIMITER_SETTING)
		limit->by = LIMITER_FALLING;
}

/* Under the pack's own voltage an inverter would discharge it, and that rises once the load has gone. */
static int32_t blind_mv(const struct moment *now)
{
	int64_t cells = now->settings->cell_count,
		drawn_ma = max_i64(0, -(int64_t)now->readings->current_ma.value);
	int64_t sag_mv = cells * RATED_SAG_MV * drawn_ma / now->settings->ratings[PATH_DISCHARGE].limit_ma;

	return (int32_t)min_i64(now->readings->stack_mv + sag_mv + VOLTAGE_STEP_MV + cells * VOLTAGE_PLAY_MV,
	                        INT32_MAX);
}

/* With the contactors open, a charger lifts PACK+ to its limit. They close only if that is near the stack's.
 */
static int64_t closing_mv(const struct moment *now)
{
	int64_t stack_mv = now->readings->stack_mv;

	return stack_mv + stack_mv * (100 - now->settings->precharge.ready_percent) / 400;
}

void limits_step(struct limits *limits, const struct moment *now, const struct charging *charging,
                 unsigned serving, unsigned blocked)
{
	const struct core_settings *settings = now->settings;

	if (now->trusted)
		ease_tapers(limits, now);
	for (enum path path = 0; path < PATH_COUNT; path++) {
		if (serving & BIT(path))
			step_current(limits, now, path);
		else
			limits->current[path] = limit_of(0, LIMITER_PATH, 0);
	}
	if (!now->trusted)
		return;

	/* Nothing was published before the first, and a ramp down to it would come too late for a full cell.
	 */
	struct limit wanted = wanted_voltage(limits, now, charging, blocked & PATHS_CHARGE);
	if (settings->contactors.fitted && !now->sample->closed)
		lower_to(&wanted, limit_of(closing_mv(now), LIMITER_PATH, 0));
	if (!limits->begun || (settings->contactors.fitted && !now->sample->closed))
		limits->voltage[PATH_CHARGE] = wanted;
	limits->begun = true;
	limits->blind_mv = (int32_t)max_i64(
		blind_mv(now),
		limits->blind_mv - step_of(settings->cell_count * BLIND_FALL_MV_PER_S, now->elapsed_us));

	struct ramp ramp = { settings->cell_count, now->readings->stack_mv, now->elapsed_us,
		             now->readings->flow != FLOW_CHARGING };
	limit_ramp(&limits->voltage[PATH_CHARGE], wanted, ramp);
	ramp.may_discharge = false;
	limit_ramp(&limits->voltage[PATH_DISCHARGE],
	           limit_of((int64_t)settings->cell_count * settings->ratings[PATH_DISCHARGE].cell_mv,
	                    LIMITER_SETTING, 0),
	           ramp);
}
