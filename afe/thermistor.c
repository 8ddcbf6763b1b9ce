#include "afe/thermistor.h"

#include <math.h>

#define COLDEST_C (-50)
#define STEP_C 5
#define ZERO_C_K 273.15
#define NOMINAL_C 25
#define POSSIBLE_MIN_C (-54)
#define POSSIBLE_MAX_C 150

/* About -54 and 150 degrees. The table's ends are extended so far, so that a fire is not a short. */
#define OPEN_OHM 420000
#define SHORTED_OHM 300

static const double table_ohm[] = {
	329500, 247700, 188500, 144100, 111300, 86430, 67770, 53410, 42470, 33900, 27280,
	22050,  17960,  14690,  12090,  10000,  8313,  6940,  5827,  4911,  4160,  3536,
	3020,   2588,   2228,   1924,   1668,   1451,  1266,  1108,  973.1, 857.2, 757.6,
};

struct measurement thermistor_103at_mdegc(double ohm)
{
	if (ohm < SHORTED_OHM || ohm > OPEN_OHM)
		return (struct measurement){ .quality = QUALITY_IMPOSSIBLE };

	unsigned i = 0;
	while (i + 2 < ARRAY_LEN(table_ohm) && ohm < table_ohm[i + 1])
		i++;

	/* Between two rows, 1/T is as good as straight in ln R. */
	double cold_k = ZERO_C_K + COLDEST_C + (double)i * STEP_C;
	double share = log(ohm / table_ohm[i]) / log(table_ohm[i + 1] / table_ohm[i]);
	double kelvin = 1 / ((1 - share) / cold_k + share / (cold_k + STEP_C));

	return (struct measurement){ (int32_t)lround((kelvin - ZERO_C_K) * 1000), QUALITY_VALID };
}

struct measurement thermistor_beta_mdegc(double ohm, double nominal_ohm, double beta_k)
{
	double celsius = 1 / (1 / (ZERO_C_K + NOMINAL_C) + log(ohm / nominal_ohm) / beta_k) - ZERO_C_K;

	if (!(celsius >= POSSIBLE_MIN_C && celsius <= POSSIBLE_MAX_C))
		return (struct measurement){ .quality = QUALITY_IMPOSSIBLE };
	return (struct measurement){ (int32_t)lround(celsius * 1000), QUALITY_VALID };
}
