/* Limits that are each in range, and yet cannot be right together. */
#include "lib/config/options.h"

void need_below(struct checker checker, const int32_t *low, const int32_t *high)
{
	if (*low >= *high)
		config_complain(checker.config, low, checker.complaints,
		                "is not below %s. Lower this, or raise that.",
		                config_mention(checker.config, high).text);
}

static void need_above(struct checker checker, const int32_t *high, const int32_t *low)
{
	if (*high <= *low)
		config_complain(checker.config, high, checker.complaints,
		                "is not above %s. Raise this, or lower that.",
		                config_mention(checker.config, low).text);
}

static void check_each_level(struct checker checker)
{
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		const struct level *level = &checker.config->core.levels[fault];
		void (*need_inside)(struct checker, const int32_t *, const int32_t *) =
			fault_defs[fault].trigger == TRIGGER_ABOVE ? need_below : need_above;

		if (!fault_has_level(fault))
			continue;
		need_inside(checker, &level->warn, &level->trip);
		if (fault_defs[fault].release == RELEASE_BY_ITSELF)
			need_inside(checker, &level->release, &level->trip);
	}
}

/* Between a lower and an upper limit there must be room to be rid of both, and of their warnings. */
static void check_window(struct checker checker, enum fault lower, enum fault upper)
{
	const struct level *levels = checker.config->core.levels;

	need_below(checker, &levels[lower].release, &levels[upper].release);
	need_below(checker, &levels[lower].warn, &levels[upper].warn);
}

static void check_chemistry(struct checker checker)
{
	const struct config *config = checker.config;
	enum chemistry chemistry = (enum chemistry)config->pack.chemistry;
	const struct {
		enum fault fault;
		int32_t bound, scale;
	} bounds[] = {
		{ FAULT_CELL_OVERVOLTAGE, chemistry_ceiling_mv(chemistry), 1 },
		{ FAULT_CELL_UNDERVOLTAGE, chemistry_floor_mv(chemistry), 1 },
		{ FAULT_CHARGE_UNDERTEMPERATURE, CHEMISTRY_CHARGE_MIN_C, 1000 },
		{ FAULT_CHARGE_OVERTEMPERATURE, CHEMISTRY_CHARGE_MAX_C, 1000 },
		{ FAULT_DISCHARGE_OVERTEMPERATURE, CHEMISTRY_DISCHARGE_MAX_C, 1000 },
	};

	for (size_t i = 0; i < ARRAY_LEN(bounds); i++) {
		const int32_t *trip = &config->core.levels[bounds[i].fault].trip;
		bool upper = fault_defs[bounds[i].fault].trigger == TRIGGER_ABOVE;
		int32_t bound = bounds[i].bound * bounds[i].scale;

		if (upper ? *trip > bound : *trip < bound)
			config_complain(config, trip, checker.complaints, "is unsafe with %s. Use %d or %s.",
			                config_mention(config, &config->pack.chemistry).text, bounds[i].bound,
			                upper ? "less" : "more");
	}
}

static void check_voltages(struct checker checker)
{
	const struct config *config = checker.config;
	const struct level *levels = config->core.levels;
	const struct path_rating *ratings = config->core.ratings;

	check_chemistry(checker);
	check_window(checker, FAULT_CELL_UNDERVOLTAGE, FAULT_CELL_OVERVOLTAGE);
	need_below(checker, &levels[FAULT_CELL_DEAD].trip, &levels[FAULT_CELL_UNDERVOLTAGE].trip);
	need_below(checker, &ratings[PATH_CHARGE].cell_mv, &levels[FAULT_CELL_OVERVOLTAGE].trip);
	need_above(checker, &ratings[PATH_CHARGE].cell_mv, &levels[FAULT_CELL_UNDERVOLTAGE].release);
	need_above(checker, &ratings[PATH_DISCHARGE].cell_mv, &levels[FAULT_CELL_UNDERVOLTAGE].trip);
	need_below(checker, &ratings[PATH_DISCHARGE].cell_mv, &ratings[PATH_CHARGE].cell_mv);
	need_above(checker, &config->core.charging.float_mv, &ratings[PATH_DISCHARGE].cell_mv);
	if (config->precharge.line[0] && config_core_settings(config).precharge.below_mv) {
		need_below(checker, &config->core.precharge.below_mv, &levels[FAULT_CELL_UNDERVOLTAGE].trip);
		need_above(checker, &config->core.precharge.below_mv, &levels[FAULT_CELL_DEAD].trip);
	}
	if (config->pack.board_power == POWER_CELLS && config->core.ship.below_mv)
		need_above(checker, &config->core.ship.below_mv, &levels[FAULT_CELL_DEAD].trip);
}

static void check_currents(struct checker checker)
{
	const struct config *config = checker.config;
	const struct level *levels = config->core.levels;
	const struct path_rating *ratings = config->core.ratings;

	need_below(checker, &ratings[PATH_CHARGE].limit_ma, &levels[FAULT_CHARGE_OVERCURRENT].trip);
	need_below(checker, &ratings[PATH_DISCHARGE].limit_ma, &levels[FAULT_DISCHARGE_OVERCURRENT].trip);
	for (enum path path = 0; path < PATH_COUNT; path++)
		need_below(checker, &config->core.diode_ma, &ratings[path].limit_ma);
	need_below(checker, &config->core.stuck_ma, &ratings[PATH_DISCHARGE].limit_ma);
	need_below(checker, &config->core.ups.discharge_ma, &ratings[PATH_DISCHARGE].limit_ma);
	need_below(checker, &config->afe.overcurrent_ma, &config->afe.short_circuit_ma);
	if (levels[FAULT_DISCHARGE_OVERCURRENT].trip > config->afe.overcurrent_ma)
		config_complain(config, &levels[FAULT_DISCHARGE_OVERCURRENT].trip, checker.complaints,
		                "is above %s, so it could never act. Lower this, or raise that.",
		                config_mention(config, &config->afe.overcurrent_ma).text);
}

static void check_balancing(struct checker checker)
{
	const struct core_settings *core = &checker.config->core;
	const struct balance_rule *rule = &core->balance;

	need_below(checker, &rule->level_mv, &rule->spread_mv);
	need_above(checker, &rule->floor_mv, &core->levels[FAULT_CELL_UNDERVOLTAGE].trip);
	if (rule->floor_mv > rule->start_mv)
		need_below(checker, &rule->floor_mv, &rule->start_mv);
	if (rule->start_mv > chemistry_ceiling_mv((enum chemistry)checker.config->pack.chemistry))
		config_complain(checker.config, &rule->start_mv, checker.complaints,
		                "is never reached with %s. Lower it, or remove it.",
		                config_mention(checker.config, &checker.config->pack.chemistry).text);
}

void config_check(const struct config *config, struct complaints *complaints)
{
	struct checker checker = { config, complaints };

	if (config->is_rack) {
		check_bank(checker);
		check_buses(checker);
		return;
	}
	check_each_level(checker);
	check_voltages(checker);
	check_currents(checker);
	check_window(checker, FAULT_CHARGE_UNDERTEMPERATURE, FAULT_CHARGE_OVERTEMPERATURE);
	check_window(checker, FAULT_DISCHARGE_UNDERTEMPERATURE, FAULT_DISCHARGE_OVERTEMPERATURE);
	check_balancing(checker);
	check_board(checker);
	check_buses(checker);
	check_high_voltage(checker);
}
