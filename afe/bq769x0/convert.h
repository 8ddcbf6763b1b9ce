/* From register values to what they mean. Pure. */
#pragma once

#include "lib/config/config.h"
#include "lib/core/sample.h"

/* Each chip's own, from the factory. */
struct bq769x0_trim {
	int32_t gain_uv;
	int32_t offset_mv;
};

struct bq769x0_trim bq769x0_trim(uint8_t adcgain1, uint8_t adcoffset, uint8_t adcgain2);

unsigned bq769x0_groups(enum afe_chip chip);

/* Bit n-1 is set where input n holds a cell. 0 if the part cannot take that many cells. */
uint16_t bq769x0_inputs(unsigned groups, int32_t cells);

/* From a set of cells to their inputs, and back. wired: as bq769x0_inputs() gives them. */
uint16_t bq769x0_inputs_of(uint16_t wired, const struct cell_set *cells);
struct cell_set bq769x0_cells_of(uint16_t wired, uint16_t inputs);

/* bytes: high, then low. */
uint16_t bq769x0_code(const uint8_t *bytes);

int64_t bq769x0_code_uv(struct bq769x0_trim trim, int32_t code);

/* From the registers that start at VC1, a measurement for each input that holds a cell. */
void bq769x0_cells_mv(struct bq769x0_trim trim, uint16_t inputs, const uint8_t *registers,
                      struct measurement *ret_cells);

struct measurement bq769x0_temp_mdegc(uint16_t code);
int32_t bq769x0_current_ma(uint16_t code, int32_t shunt_uohm);

/* The sum of the coulomb counter's codes that this charge would have given. */
int64_t bq769x0_charge_steps(int64_t charge_nc, int32_t shunt_uohm);
