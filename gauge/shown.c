#include "gauge/shown.h"

#include "gauge/model/model.h"

#define CATCH_UP_S 20.0
#define CATCH_UP_PER_S (0.02 / 60)
#define CATCH_UP_PER_CHARGE 3.0

/* A cut-off from above this is a failing cell or a gust of load, and the charge will be there afterwards. */
#define TRULY_EMPTY_BELOW 0.1

double shown_next(double shown, struct shown_step step)
{
	double most = CATCH_UP_PER_S * step.seconds + CATCH_UP_PER_CHARGE * fabs(step.charge);
	double next = shown + step.charge;

	next += clamp((step.target - next) * fmin(1, step.seconds / CATCH_UP_S), -most, most);
	if (step.at_once)
		next = step.target;

	if (shown_is_hidden(step) && shown < TRULY_EMPTY_BELOW)
		return 0;
	if (step.flow == FLOW_DISCHARGING)
		next = fmin(next, shown);
	if (step.flow == FLOW_CHARGING && !step.at_once)
		next = fmax(next, shown);
	return clamp(next, 0, step.full ? 1 : fmax(shown, SHOWN_NOT_QUITE_FULL));
}
