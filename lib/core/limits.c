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

static int64_t step_of(int64_t per_second, const struct moment *now)
{
	return per_second * (int64_t)min_u64(now->elapsed_us, US_PER_S) / (int64_t)US_PER_S;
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
	if (path == PATH_CHARGE && cells->lowest &&
	    cells->lowest_value <= settings->levels[FAULT_CELL_UNDERVOLTAGE].trip)
		lower_to(&wanted, limit_of(max_i64(settings->capacity_mah / EMPTY_CELL_HOURS, 100),
		                           LIMITER_READING, FAULT_CELL_UNDERVOLTAGE));
	return wanted;
}

static void step_current(struct limits *limits, const struct moment *now, enum path path)
{
	const struct path_rating *rating = &now->settings->ratings[path];
	struct limit *limit = &limits->current[path], wanted = wanted_current(limits, now, path);
	int64_t rise = step_of((int64_t)rating->limit_ma * 1000000 / rating->rise_ms, now);

	/* The first limit replaces none, so nothing is gained by a ramp. */
	if (limits->served & BIT(path))
		lower_to(&wanted,
		         (struct limit){ max_i64(limit->thousandths + (now->trusted ? rise : 0), 1000),
		                         LIMITER_RISING, 0 });
	limits->served |= BIT(path);
	*limit = wanted;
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

/* Some chargers heed only the voltage. To hold those back, it comes down towards the pack's own. */
static struct limit voltage_cap(const struct limits *limits, const struct moment *now, bool blocked)
{
	struct limit cap = limit_of(voltage_at_top_mv(now, 0), LIMITER_READING, FAULT_CELL_OVERVOLTAGE);
	int64_t stop_mv = now->readings->stack_mv + VOLTAGE_STEP_MV, room_mv = limit_value(&cap) - stop_mv;

	if (blocked)
		lower_to(&cap, limit_of(stop_mv, LIMITER_PATH, 0));
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		if (!(fault_defs[fault].blocks & PATHS_CHARGE) || fault == FAULT_CELL_OVERVOLTAGE ||
		    !fault_has_taper(fault))
			continue;
		int64_t share = taper_share(fault, now->settings, limits->headroom[fault]);
		if (share < SHARE_WHOLE)
			lower_to(&cap,
			         limit_of(stop_mv + room_mv * share / SHARE_WHOLE, LIMITER_READING, fault));
	}
	return cap;
}

/* A step of the limit goes mostly into a cell that runs ahead, which must not call for a step back. */
static int64_t voltage_play_mv(const struct moment *now)
{
	const struct readings *readings = now->readings;
	int64_t cells = readings->cell_count;
	int64_t lead_mv = readings->surveys[QUANTITY_CELL_MV].highest_value - readings->stack_mv / cells;
	int64_t short_mv = min_i64(lead_mv / 2, taper_span(FAULT_CELL_OVERVOLTAGE, now->settings) / 5);

	return cells * VOLTAGE_PLAY_MV + voltage_at_top_mv(now, 0) - voltage_at_top_mv(now, short_mv);
}

static struct limit wanted_voltage(const struct limits *limits, const struct moment *now,
                                   const struct charging *charging, bool blocked)
{
	int64_t cells = now->settings->cell_count, present = limits->voltage[PATH_CHARGE].thousandths;
	struct limit wanted = limit_of(cells * charging_cell_mv(charging, now->settings), LIMITER_SETTING, 0);
	struct limit cap = voltage_cap(limits, now, blocked);
	int64_t lowest = cap.thousandths - voltage_play_mv(now) * 1000, highest = cap.thousandths;

	/* A pack that sags under load would be above its limit afterwards. */
	if (now->readings->flow == FLOW_DISCHARGING)
		highest = max_i64(highest, present);
	/* A charger that reads low, and ignores a zero current limit, would lift the pack and this in turn.
	 */
	if (now->readings->flow == FLOW_CHARGING && limits->current[PATH_CHARGE].thousandths == 0)
		lowest = min_i64(lowest, present);

	cap.thousandths = clamp_i64(present, lowest, highest);
	lower_to(&wanted, cap);
	return wanted;
}

static void ramp(struct limit *limit, struct limit wanted, const struct moment *now, bool may_discharge)
{
	int64_t cells = now->settings->cell_count, present = limit->thousandths;
	int64_t step = step_of(cells * RAMP_UV_PER_S, now), lowest = present - step;

	if (may_discharge)
		lowest = max_i64(lowest, min_i64((int64_t)now->readings->stack_mv * 1000,
		                                 present - step_of(cells * CREEP_UV_PER_S, now)));
	*limit = wanted;
	limit->thousandths = clamp_i64(wanted.thousandths, lowest, present + step);
	if (limit->thousandths < wanted.thousandths)
		limit->by = LIMITER_RISING;
}

void limits_step(struct limits *limits, const struct moment *now, const struct charging *charging,
                 unsigned serving, unsigned blocked)
{
	const struct core_settings *settings = now->settings;

	for (enum fault fault = 0; fault < FAULT_COUNT && now->trusted; fault++)
		if (fault_has_taper(fault))
			limits->headroom[fault] = taper_ease(fault, now, limits->headroom[fault]);
	for (enum path path = 0; path < PATH_COUNT; path++) {
		if (serving & BIT(path))
			step_current(limits, now, path);
		else
			limits->current[path] = limit_of(0, LIMITER_PATH, 0);
	}
	if (!now->trusted)
		return;

	ramp(&limits->voltage[PATH_CHARGE], wanted_voltage(limits, now, charging, blocked & PATHS_CHARGE),
	     now, now->readings->flow != FLOW_CHARGING);
	ramp(&limits->voltage[PATH_DISCHARGE],
	     limit_of((int64_t)settings->cell_count * settings->ratings[PATH_DISCHARGE].cell_mv,
	              LIMITER_SETTING, 0),
	     now, false);
}
