#include "ctl/gauge/progress.h"

#include <math.h>

#define REST_EMPTY_S (5 * 3600)
#define REST_FULL_S (2 * 3600)

/* The gauge gives up waiting for a steady voltage after its rest, and a little more. */
#define PATIENCE_S (REST_EMPTY_S + 1800)

/* An emptied cell comes back by up to this much, and a full one sinks. */
#define REBOUND_MV 350
#define SETTLING_MV 100

#define PASSED_SHARE 0.9
#define LIGHTEST_HOURS 10
#define USUAL_HOURS 5
#define HEAVIEST_HOURS 3

#define ADVISE(...) text_append(progress->advice, sizeof(progress->advice), __VA_ARGS__)
#define STUCK(...) text_append(progress->stuck, sizeof(progress->stuck), __VA_ARGS__)

/* Currents and charges are the pack's own. */
struct view {
	const struct learning_facts *facts;
	double cell_mv, ma, mah, terminate_mv, full_mv;
	bool charging, discharging, resting, full, empty, has_read_ocv;
	unsigned rest_s;
};

static struct view view_of(const struct learning_facts *facts)
{
	const struct image *image = facts->image;
	const struct gauge_readings *now = &facts->readings;
	struct view view = {
		.facts = facts,
		.cell_mv = now->mv / fmax(stored(image, "Number of series cell"), 1),
		.ma = (double)now->ma * facts->current_scale,
		.mah = stored(image, "Design Capacity") * facts->current_scale,
		.terminate_mv = stored(image, "Cell Terminate Voltage"),
		.full_mv = stored(image, "Cell Charge Voltage T2-T3") - stored(image, "Cell Taper Voltage"),
		.charging = now->ma >= stored(image, "Quit Current"),
		.discharging = -now->ma >= stored(image, "Quit Current"),
		.full = now->flags & GAUGE_FLAG_FULL,
		.has_read_ocv = now->flags & GAUGE_FLAG_OCV_TAKEN,
	};

	view.resting = !view.charging && !view.discharging;
	view.empty = view.resting && view.cell_mv <= view.terminate_mv + REBOUND_MV;
	view.rest_s = view.resting ? now->state_s : 0;
	return view;
}

static void discharge(const struct view *view, enum learning_step step, struct progress *progress)
{
	progress->step = step;
	if (view->discharging && view->cell_mv <= view->terminate_mv) {
		ADVISE("Take the load off: the pack is empty.");
		return;
	}
	ADVISE("Discharge at about %.2f A, without a pause, until the cells are at %.0f mV.",
	       view->mah / USUAL_HOURS / 1000, view->terminate_mv);
	progress->path = PATHS_DISCHARGE;
}

static void charge(const struct view *view, struct progress *progress)
{
	const struct learning_facts *facts = view->facts;
	double taper_ma = stored(facts->image, "Taper Current") * facts->current_scale;

	progress->step = STEP_CHARGE;
	if (view->charging && view->full) {
		ADVISE("Take the charger off: the pack is full.");
		return;
	}
	ADVISE("Charge at %.2f to %.2f A, and then at constant voltage, until the gauge says full. Let nothing discharge it.",
	       view->mah / USUAL_HOURS / 1000, view->mah / 2000);
	progress->path = PATHS_CHARGE;
	if (view->charging && view->ma < taper_ma && view->cell_mv < view->full_mv &&
	    view->cell_mv > view->full_mv - 2 * SETTLING_MV)
		STUCK("The charger tapers at %.0f mV a cell, and the gauge sees no full pack under %.0f. Raise its voltage.",
		      view->cell_mv, view->full_mv);
}

static void rest(const struct view *view, enum learning_step step, unsigned seconds,
                 struct progress *progress)
{
	progress->step = step;
	ADVISE("Let the pack rest for at least %u hours, with no load and no charger.", seconds / 3600);
	text_append(progress->standing, sizeof(progress->standing), ", at rest for %u h %02u min",
	            view->rest_s / 3600, view->rest_s / 60 % 60);
}

static void before_enabling(const struct view *view, struct progress *progress)
{
	const struct learning_facts *facts = view->facts;

	if (facts->readings.update_status & LEARNED_ALL || (view->resting && facts->rested) ||
	    (view->empty && view->has_read_ocv && view->rest_s >= REST_EMPTY_S)) {
		progress->step = STEP_ENABLE;
		ADVISE("Turn Impedance Track on.");
	} else if (view->empty) {
		rest(view, STEP_REST_EMPTY, REST_EMPTY_S, progress);
	} else {
		discharge(view, STEP_EMPTY, progress);
	}
}

static void learning_the_capacity(const struct view *view, struct progress *progress)
{
	double passed_mah = (double)view->facts->readings.passed_mah * view->facts->current_scale;
	bool gave_up =
		view->rest_s >= PATIENCE_S || (view->has_read_ocv && !(view->facts->status & STATUS_VOK));

	if (view->discharging) {
		discharge(view, STEP_EMPTY, progress);
		STUCK("A discharge spoils the charge that the capacity is learned from. Empty the pack, let it rest, and charge it again.");
	} else if (view->resting && view->full && gave_up) {
		discharge(view, STEP_EMPTY, progress);
		STUCK("The gauge has rested full, and learned no capacity. It needs %.0f mAh to pass between two long rests, with no "
		      "discharge among them. Empty the pack, let it rest, and charge it again.",
		      PASSED_SHARE * view->mah);
	} else if (view->resting && view->full) {
		rest(view, STEP_REST_FULL, REST_FULL_S, progress);
	} else if (view->empty && !view->has_read_ocv && !(view->facts->status & STATUS_VOK)) {
		rest(view, STEP_REST_EMPTY, REST_EMPTY_S, progress);
	} else {
		charge(view, progress);
		text_append(progress->standing, sizeof(progress->standing), ", %.0f of %.0f mAh", passed_mah,
		            view->mah);
		if (view->resting && !view->empty)
			STUCK("The charge has stopped before the gauge saw it end. For that the current must stay between Quit Current "
			      "and Taper Current for over a minute, above %.0f mV a cell.",
			      view->full_mv);
	}
}

static const char *rate_objection(const struct view *view, double ma)
{
	return fabs(ma) < view->mah / LIGHTEST_HOURS   ? "light"
	       : fabs(ma) > view->mah / HEAVIEST_HOURS ? "heavy"
	                                               : NULL;
}

static void object_to_rate(const struct view *view, double ma, struct progress *progress)
{
	STUCK("A load of %.2f A is too %s to learn from: it must be %.2f to %.2f A.", fabs(ma) / 1000,
	      rate_objection(view, ma), view->mah / LIGHTEST_HOURS / 1000, view->mah / HEAVIEST_HOURS / 1000);
}

static void learning_the_resistances(const struct view *view, struct progress *progress)
{
	const struct learning_facts *facts = view->facts;
	double last_ma = stored(facts->image, "Avg I Last Run") * facts->current_scale;

	if (view->discharging ||
	    (view->resting && (view->full || view->cell_mv >= view->full_mv - SETTLING_MV))) {
		discharge(view, STEP_DISCHARGE, progress);
		text_append(progress->standing, sizeof(progress->standing), ", at grid point %u of 14",
		            facts->readings.grid);
		if (view->discharging && rate_objection(view, view->ma))
			object_to_rate(view, view->ma, progress);
		else if (view->discharging && facts->status & STATUS_RUP_DIS)
			STUCK("The gauge has stopped updating resistances. Its chemistry ID may not suit these cells, or it had no rest.");
	} else if (view->empty && view->rest_s < PATIENCE_S) {
		rest(view, STEP_REST_LAST, REST_EMPTY_S, progress);
	} else {
		charge(view, progress);
		if (view->empty && rate_objection(view, last_ma))
			object_to_rate(view, last_ma, progress);
		else if (view->resting)
			STUCK("The discharge paused, or ended before %.0f mV a cell.", view->terminate_mv);
		if (view->resting)
			STUCK(" Fill the pack, let it rest for 2 hours, and discharge it again.");
	}
}

struct progress progress_of(const struct learning_facts *facts)
{
	struct view view = view_of(facts);
	struct progress progress = { .step = STEP_DONE };
	unsigned status = facts->readings.update_status;

	text_append(progress.standing, sizeof(progress.standing), "%.0f mV a cell, %.2f A", view.cell_mv,
	            view.ma / 1000);
	if (!(status & LEARNING_ENABLED))
		before_enabling(&view, &progress);
	else if (status & LEARNED_ALL)
		text_append(progress.advice, sizeof(progress.advice), "The gauge has learned this pack.");
	else if (status & LEARNED_QMAX)
		learning_the_resistances(&view, &progress);
	else
		learning_the_capacity(&view, &progress);
	return progress;
}
