#include "gauge/ailing.h"

#define ONE_STEP_DOUBT 0.3 /* of a resistance's excess */
#define SMALL_SHARE 0.8
#define SURE_DEVIATIONS 2
#define LEAK_KNOWN_PPM 20000

/* A cell that has been named stays so until it is well within the limit. */
#define RELEASE_SHARE 0.8

bool leak_is_known(struct stored_belief leak)
{
	return leak.doubt_ppm > 0 && (leak.doubt_ppm < LEAK_KNOWN_PPM || leak.value_ppm > 3 * leak.doubt_ppm);
}

struct search {
	double limit;
	unsigned named; /* so far */
	unsigned worst;
	double excess;
};

static void consider(struct search *search, unsigned index, struct belief excess)
{
	bool ails = index + 1 == search->named
	                    ? excess.value >= RELEASE_SHARE * search->limit
	                    : excess.value - SURE_DEVIATIONS * excess.doubt >= search->limit;

	if (ails && excess.value > search->excess) {
		search->worst = index + 1;
		search->excess = excess.value;
	}
}

static struct ailment found(const struct search *search, double share)
{
	return (struct ailment){ search->worst, (int32_t)lround(1000 * share) };
}

void ailments_step(struct ailments *ailments, const struct stored_charge *known, const struct config *config)
{
	const struct resistances *resistances = &known->resistances;
	unsigned count = (unsigned)config->core.cell_count;
	int32_t median_uohm = resistances->steps > 0 ? median_of(resistances->uohm, count) : 0;
	struct search resistive = { config->gauge.weak_percent / 100.0 - 1,
		                    .named = ailments->resistive.cell };
	struct search small = { 1 / SMALL_SHARE - 1, .named = ailments->small.cell };
	struct search leaking = { config->gauge.leak_permille / 1000.0, .named = ailments->leaking.cell };

	for (unsigned i = 0; i < count; i++) {
		double excess = median_uohm > 0 ? (double)resistances->uohm[i] / median_uohm - 1 : 0;

		if (excess > 0)
			consider(&resistive, i,
			         (struct belief){ excess,
			                          ONE_STEP_DOUBT * excess / square(resistances->steps) });
		consider(&small, i, belief_from_stored(known->cells[i].beliefs[DIFFERENCE_SHRINKAGE]));
		consider(&leaking, i, belief_from_stored(known->cells[i].beliefs[DIFFERENCE_LEAK]));
	}
	*ailments =
		(struct ailments){ found(&resistive, 1 + resistive.excess),
		                   found(&small, 1 / (1 + small.excess)), found(&leaking, leaking.excess) };
}
