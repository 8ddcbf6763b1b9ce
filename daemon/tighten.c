#include "daemon/tighten.h"

#include "afe/drivers.h"
#include "lib/base/text.h"

/* Each returns false if it is asked for something looser than the chip has. */

static bool lower(int32_t *limit, int32_t asked)
{
	if (asked > *limit)
		return false;
	*limit = asked;
	return true;
}

/* The warning, the release and the charger's voltage move along, so that all stay as far apart. */
static bool move_voltage(struct config *config, enum fault fault, enum path path, int32_t asked_mv)
{
	struct level *level = &config->core.levels[fault];
	int32_t shift_mv = asked_mv - level->trip, outwards_mv = path == PATH_CHARGE ? shift_mv : -shift_mv;

	if (outwards_mv >= 0)
		return outwards_mv <= config->afe.backstop_margin_mv;
	level->trip += shift_mv;
	level->warn += shift_mv;
	level->release += shift_mv;
	config->core.ratings[path].cell_mv += shift_mv;
	return true;
}

static bool overvoltage(struct config *config, int32_t mv)
{
	return move_voltage(config, FAULT_CELL_OVERVOLTAGE, PATH_CHARGE, mv);
}

static bool undervoltage(struct config *config, int32_t mv)
{
	return move_voltage(config, FAULT_CELL_UNDERVOLTAGE, PATH_DISCHARGE, mv);
}

static bool overvoltage_delay(struct config *config, int32_t ms)
{
	lower(&config->core.levels[FAULT_CELL_OVERVOLTAGE].delay_ms, ms);
	return lower(&config->afe.overvoltage_delay_ms, ms);
}

static bool undervoltage_delay(struct config *config, int32_t ms)
{
	lower(&config->core.levels[FAULT_CELL_UNDERVOLTAGE].delay_ms, ms);
	return lower(&config->afe.undervoltage_delay_ms, ms);
}

static bool overcurrent(struct config *config, int32_t ma)
{
	struct level *level = &config->core.levels[FAULT_DISCHARGE_OVERCURRENT];

	if (ma < level->trip) {
		level->trip = ma;
		lower(&level->warn, ma / 10 * 9);
		lower(&config->core.ratings[PATH_DISCHARGE].limit_ma, ma / 10 * 8);
	}
	return lower(&config->afe.overcurrent_ma, ma);
}

static bool overcurrent_delay(struct config *config, int32_t ms)
{
	return lower(&config->afe.overcurrent_delay_ms, ms);
}

static bool short_circuit(struct config *config, int32_t ma)
{
	return lower(&config->afe.short_circuit_ma, ma);
}

static bool short_circuit_delay(struct config *config, int32_t us)
{
	return lower(&config->afe.short_circuit_delay_us, us);
}

void tighten_limits(struct config *config, const struct afe_trips *asked, char *ignored, size_t size)
{
	const struct {
		bool (*take)(struct config *config, int32_t value);
		int32_t value;
		const char *name, *unit;
	} trips[] = {
		{ overvoltage, asked->overvoltage_mv, "overvoltage", "mV" },
		{ undervoltage, asked->undervoltage_mv, "undervoltage", "mV" },
		{ overcurrent, asked->overcurrent_ma, "overcurrent", "mA" },
		{ short_circuit, asked->short_circuit_ma, "short circuit", "mA" },
		{ overvoltage_delay, asked->overvoltage_delay_ms, "overvoltage delay", "ms" },
		{ undervoltage_delay, asked->undervoltage_delay_ms, "undervoltage delay", "ms" },
		{ overcurrent_delay, asked->overcurrent_delay_ms, "overcurrent delay", "ms" },
		{ short_circuit_delay, asked->short_circuit_delay_us, "short-circuit delay", "us" },
	};

	for (size_t i = 0; i < ARRAY_LEN(trips); i++) {
		struct config candidate = *config;
		struct complaints complaints = { 0 };
		bool tighter = trips[i].take(&candidate, trips[i].value);

		if (tighter && afe_check_pack_config(&candidate, &complaints))
			*config = candidate;
		else
			text_append(ignored, size, "%s%s %d %s (%s)", ignored[0] ? ", " : "", trips[i].name,
			            trips[i].value, trips[i].unit,
			            tighter ? "at odds with the other limits" : "looser than configured");
	}
}
