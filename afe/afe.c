#include "afe/afe.h"

struct afe_trips afe_wanted_trips(const struct config *config)
{
	const struct level *levels = config->core.levels;
	const struct afe_config *afe = &config->afe;

	return (struct afe_trips){
		.overvoltage_mv = levels[FAULT_CELL_OVERVOLTAGE].trip + afe->backstop_margin_mv,
		.overvoltage_delay_ms = afe->overvoltage_delay_ms,
		.undervoltage_mv = levels[FAULT_CELL_UNDERVOLTAGE].trip - afe->backstop_margin_mv,
		.undervoltage_delay_ms = afe->undervoltage_delay_ms,
		.overcurrent_ma = afe->overcurrent_ma,
		.overcurrent_delay_ms = afe->overcurrent_delay_ms,
		.short_circuit_ma = afe->short_circuit_ma,
		.short_circuit_delay_us = afe->short_circuit_delay_us,
	};
}
