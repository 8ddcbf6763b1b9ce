#include "gauge/model/parameters.h"

enum {
	NUMBER_SIZE = sizeof(double)
};

#define NAMED(member) #member, CIRCUIT_INDEX(member), sizeof(((struct circuit *)0)->member) / NUMBER_SIZE
#define AMOUNT false
#define FACTOR true

/* Users' model files rely on every name here. */
/* clang-format off */
const struct circuit_parameter circuit_parameters[] = {
	/* name                          least   most   kind    typical  doubt  between neighbours */
	{ NAMED(rest_v),                 0.5,    5.5,   AMOUNT, 0,       0,     0 },
	{ NAMED(hysteresis_v),           1e-5,   1,     FACTOR, 0.01,    1.5,   0.3 },
	{ NAMED(hysteresis_activation),  -15,    20,    AMOUNT, 3,       3,     0 },
	{ NAMED(ohmic_v),                1e-5,   2,     FACTOR, 0.04,    1,     0 },
	{ NAMED(branch_v),               1e-6,   2,     FACTOR, 0.015,   1.5,   1 },
	{ NAMED(branch_activation),      -10,    40,    AMOUNT, 10,      4,     3 },
	{ NAMED(branch_knee_v),          0.005,  20,    FACTOR, 0.3,     0.7,   0 },
	{ NAMED(fast_shape),             0.001,  1000,  FACTOR, 1,       2,     0.15 },
	{ NAMED(slow_shape),             0.001,  1000,  FACTOR, 1,       2,     0.15 },
	{ NAMED(diffusion),              1e-6,   1,     FACTOR, 0.007,   0.6,   0 },
	{ NAMED(diffusion_activation),   -10,    30,    AMOUNT, 10,      3,     0 },
	{ NAMED(cold_loss),              -0.2,   0.4,   AMOUNT, 0,       0.02,  0 },
	{ NAMED(heating_k),              0.001,  20,    FACTOR, 0.5,     1,     0 },
	{ 0 },
};
/* clang-format on */
