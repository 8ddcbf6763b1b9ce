/* What a configuration asks for that no bq769x0 can do. */
#include "afe/bq769x0/bq769x0.h"
#include "afe/bq769x0/registers.h"
#include "afe/bq769x0/trips.h"

/* The chip's own trim is not known yet. Set-up plans the trips again with it. */
static const struct bq769x0_trim nominal_trim = { .gain_uv = 382, .offset_mv = 0 };

static void check_part(const struct config *config, struct complaints *complaints)
{
	unsigned groups = bq769x0_groups((enum afe_chip)config->afe.chip);
	struct config_mention chip = config_mention(config, &config->afe.chip);

	if (!bq769x0_inputs(groups, config->core.cell_count))
		config_complain(config, &config->core.cell_count, complaints,
		                "does not suit %s. Use %u to %u cells.", chip.text, 3 * groups,
		                INPUTS_PER_GROUP * groups);
	if ((unsigned)config->afe.thermistors > groups)
		config_complain(config, &config->afe.thermistors, complaints,
		                "is more than %s has inputs for. Use at most %u.", chip.text, groups);
	if (config->afe.address != 0x08 && config->afe.address != 0x18)
		config_complain(
			config, &config->afe.address, complaints,
			"is not an address of this chip. Use 0x08, or 0x18 for the parts ending in 06 and 07.");
}

static void complain_of_reach(const struct config *config, const struct bq769x0_plan *plan,
                              struct complaints *complaints)
{
	const struct afe_config *afe = &config->afe;
	const struct level *levels = config->core.levels;
	const struct {
		const int32_t *field;
		const int32_t *given; /* another option that the reach depends on */
		int32_t margin;
	} options[TRIP_COUNT] = {
		[TRIP_OV] = { &levels[FAULT_CELL_OVERVOLTAGE].trip, &afe->backstop_margin_mv,
		              afe->backstop_margin_mv },
		[TRIP_UV] = { &levels[FAULT_CELL_UNDERVOLTAGE].trip, &afe->backstop_margin_mv,
		              -afe->backstop_margin_mv },
		[TRIP_OV_DELAY] = { &afe->overvoltage_delay_ms, &afe->chip, 0 },
		[TRIP_UV_DELAY] = { &afe->undervoltage_delay_ms, &afe->chip, 0 },
		[TRIP_SCD] = { &afe->short_circuit_ma, &afe->shunt_uohm, 0 },
		[TRIP_OCD] = { &afe->overcurrent_ma, &afe->short_circuit_ma, 0 },
		[TRIP_SCD_DELAY] = { &afe->short_circuit_delay_us, &afe->chip, 0 },
		[TRIP_OCD_DELAY] = { &afe->overcurrent_delay_ms, &afe->chip, 0 },
	};

	for (enum bq769x0_trip trip = 0; trip < TRIP_COUNT; trip++) {
		const struct bq769x0_reach *reach = &plan->reach[trip];

		/* The overcurrent's range follows from the short circuit's. */
		if (reach->reached || (trip == TRIP_OCD && !plan->reach[TRIP_SCD].reached))
			continue;
		config_complain(config, options[trip].field, complaints,
		                "is out of the chip's reach with %s. Use %d to %d.",
		                config_mention(config, options[trip].given).text,
		                reach->least - options[trip].margin, reach->most - options[trip].margin);
	}
}

static void check_rounded_currents(const struct config *config, const struct afe_trips *applied,
                                   struct complaints *complaints)
{
	const int32_t *limit_ma = &config->core.ratings[PATH_DISCHARGE].limit_ma;

	if (applied->overcurrent_ma <= *limit_ma)
		config_complain(
			config, &config->afe.overcurrent_ma, complaints,
			"becomes %d in the chip's steps, which is not above %s. Raise this, or lower that.",
			applied->overcurrent_ma, config_mention(config, limit_ma).text);
	if (applied->short_circuit_ma <= applied->overcurrent_ma)
		config_complain(
			config, &config->afe.short_circuit_ma, complaints,
			"becomes %d in the chip's steps, which is not above %s. Raise this, or lower that.",
			applied->short_circuit_ma, config_mention(config, &config->afe.overcurrent_ma).text);
}

static void check_current_sensor(const struct config *config, struct complaints *complaints)
{
	const int32_t *charge_trip_ma = &config->core.levels[FAULT_CHARGE_OVERCURRENT].trip;
	const int32_t *thresholds_ma[] = { &config->core.diode_ma, &config->core.stuck_ma };
	int32_t most_ma =
		(int32_t)(INT64_C(200000000) / config->afe.shunt_uohm); /* it is specified to 200 mV */
	int32_t offset_ma = bq769x0_current_ma(CC_OFFSET_MAX_STEPS + 1, config->afe.shunt_uohm);
	struct config_mention shunt = config_mention(config, &config->afe.shunt_uohm);

	if (*charge_trip_ma > most_ma)
		config_complain(config, charge_trip_ma, complaints,
		                "is more than the chip can measure with %s. Use %d or less.", shunt.text,
		                most_ma);
	for (size_t i = 0; i < ARRAY_LEN(thresholds_ma); i++)
		if (*thresholds_ma[i] < offset_ma)
			config_complain(config, thresholds_ma[i], complaints,
			                "is within the current sensor's offset with %s. Use %d or more.",
			                shunt.text, offset_ma);
}

void bq769x0_check(const struct config *config, struct complaints *complaints)
{
	struct afe_trips wanted = afe_wanted_trips(config);
	struct bq769x0_plan plan;

	check_part(config, complaints);
	check_current_sensor(config, complaints);
	if (bq769x0_plan_trips(&wanted, nominal_trim, config->afe.shunt_uohm, &plan))
		check_rounded_currents(config, &plan.applied, complaints);
	else
		complain_of_reach(config, &plan, complaints);
}
