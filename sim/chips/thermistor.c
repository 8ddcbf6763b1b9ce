#include "sim/chips/thermistor.h"

#include <math.h>
#include <stddef.h>

#include "lib/base/macros.h"

#define FIRST_C (-50.0)
#define STEP_C 5.0

static const double table_ohm[] = {
	329500, 247700, 188500, 144100, 111300, 86430, 67770, 53410, 42470, 33900, 27280,
	22050,  17960,  14690,  12090,  10000,  8313,  6940,  5827,  4911,  4160,  3536,
	3020,   2588,   2228,   1924,   1668,   1451,  1266,  1108,  973.1, 857.2, 757.6,
};

double thermistor_103at_ohm(double celsius)
{
	const size_t last_span = ARRAY_LEN(table_ohm) - 2;
	double position = (celsius - FIRST_C) / STEP_C;
	size_t span = (size_t)fmin(fmax(position, 0), (double)last_span);

	/* Between two rows, the logarithm of the resistance is close to a straight line. */
	return table_ohm[span] * pow(table_ohm[span + 1] / table_ohm[span], position - (double)span);
}

double thermistor_beta_ohm(double celsius, double ohm_at_25, double beta)
{
	return ohm_at_25 * exp(beta / (celsius + 273.15) - beta / 298.15);
}
