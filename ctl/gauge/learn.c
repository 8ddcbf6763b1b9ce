/* bmsctl gauge learn. It has the gauge only for each look, and may be stopped and run again at any time. */
#include <string.h>
#include <unistd.h>

#include "ctl/gauge/progress.h"
#include "lib/core/charging.h"

#define LOOK_MS 5000
#define NAP_MS 100
#define ENABLE_MS 1500

/* Where no line can be written over, how many looks go to one. */
#define LOOKS_PER_LINE 60

static void blame_bmsd(struct job *job, struct progress *progress)
{
	const struct status *pack = job->port->pack(job->port);

	for (enum path path = 0; path < PATH_COUNT && pack; path++)
		if (progress->path & BIT(path) && pack->paths[path].reason[0] &&
		    pack->state != STATE_STANDBY && pack->state != STATE_STARTING && !progress->stuck[0])
			text_append(progress->stuck, sizeof(progress->stuck), "bmsd has the %s path off: %s.",
			            path_names[path], pack->paths[path].reason);
	if (pack && progress->path == PATHS_CHARGE && progress->stuck[0] && pack->charge_phase == PHASE_FLOAT)
		text_append(progress->stuck, sizeof(progress->stuck),
		            " bmsd has ended this charge: lower [charge] tail_percent to 2.");
}

/* The parameters need the gauge unsealed, so they are read only when the step has changed. */
static bool look(struct job *job, const struct config *config, struct progress *progress,
                 unsigned *ret_update_status)
{
	struct learning_facts facts = { &job->image, .current_scale = config->gauge.current_scale,
		                        .rested = job->rested };

	if (!chip_open(job, ACCESS_SEALED) || !chip_measure(job, &facts.readings) ||
	    !chip_ask(job, SUBCOMMAND_STATUS, &facts.status))
		return false;
	if ((!progress->step || progress_of(&facts).step != progress->step) &&
	    !(chip_open(job, ACCESS_UNSEALED) && chip_read_image(job) && setup_is_done(job, config)))
		return false;

	*progress = progress_of(&facts);
	*ret_update_status = facts.readings.update_status;
	blame_bmsd(job, progress);
	return chip_close(job);
}

static void show(const struct job *job, const struct progress *now, const struct progress *before,
                 unsigned update_status, unsigned looks)
{
	bool news = strcmp(now->advice, before->advice) != 0 || !now->stuck[0] != !before->stuck[0];
	bool overwrites =
		isatty(STDOUT_FILENO) && !job->once && now->step != STEP_DONE && now->step != STEP_ENABLE;

	if (job->json) {
		json_auto_t *object =
			json_pack("{si sb si ss ss? ss}", "step", now->step, "done", now->step == STEP_DONE,
		                  "update_status", update_status, "advice", now->advice, "stuck",
		                  now->stuck[0] ? now->stuck : NULL, "standing", now->standing);
		json_dumpf(object, stdout, 0);
		putchar('\n');
		return;
	}

	if (isatty(STDOUT_FILENO))
		fputs("\r\033[K", stdout);
	if (news && now->step == STEP_DONE)
		printf("Done (Update Status %02x)\n", update_status);
	else if (news)
		printf("Step %d of %d (Update Status %02x)\n", now->step, STEP_REST_LAST, update_status);
	if (news && now->stuck[0])
		print_row("Stuck", "%s", now->stuck);
	if (news)
		print_row(now->step == STEP_DONE ? "Result" : "To do", "%s", now->advice);
	if (news || overwrites || looks % LOOKS_PER_LINE == 0)
		printf("  %-12s %s%s", "Now", now->standing, overwrites ? "" : "\n");
}

static bool enable(struct job *job)
{
	unsigned chemistry, status;
	char question[256] = "";

	if (!chip_open(job, ACCESS_SEALED) || !chip_ask(job, SUBCOMMAND_CHEM_ID, &chemistry) ||
	    !chip_close(job))
		return false;
	text_append(
		question, sizeof(question),
		"Impedance Track cannot be turned off again, and some gauges store no parameter after it. "
		"The gauge must be calibrated, and its chemistry, %04x, must be that of your cells.",
		chemistry);
	if (!keep_is_clear(job) || !job_confirm(job, question) || !chip_open(job, ACCESS_UNSEALED) ||
	    !chip_read_image(job) || !keep_backup(job) || !chip_order(job, SUBCOMMAND_IT_ENABLE))
		return false;
	chip_wait(job, ENABLE_MS);
	if (!chip_ask(job, SUBCOMMAND_STATUS, &status))
		return false;
	return (status & STATUS_QEN || job_fail(job, "the gauge has not turned Impedance Track on.")) &&
	       chip_close(job);
}

bool gauge_learn(struct job *job)
{
	const struct config *config = job_config(job);
	struct progress progress = { 0 }, shown = { 0 };
	unsigned update_status = 0;
	bool enabled = false;

	for (unsigned looks = 0; config && !gauge_interrupted; looks++) {
		/* Over a day, bmsd may restart and the bus may fail. */
		bool seen = look(job, config, &progress, &update_status);
		if (!seen && (looks == 0 || job->once))
			return false;
		if (!seen && chip_close(job) && !gauge_interrupted)
			fputs("Trying again.\n", stderr);

		bool enables = seen && progress.step == STEP_ENABLE && !job->dry_run;
		if (seen && !(enables && job->json))
			show(job, &progress, &shown, update_status, looks);
		shown = progress;
		fflush(stdout);
		if (enables &&
		    (enabled ? job_fail(job, "the gauge's Update Status has not followed.") : enable(job)))
			enabled = true;
		else if (enables)
			return false;
		else if (seen && (job->once || job->dry_run || progress.step == STEP_DONE))
			return !progress.stuck[0];
		for (unsigned ms = 0; ms < LOOK_MS && !enables && !gauge_interrupted; ms += NAP_MS)
			chip_wait(job, NAP_MS);
	}
	return false;
}
