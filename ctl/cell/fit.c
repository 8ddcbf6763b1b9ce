/* bmsctl cell fit: a model from a folder of logs. */
#include <string.h>

#include "ctl/cell/fitting.h"
#include "ctl/cell/verbs.h"
#include "gauge/model/file.h"
#include "lib/base/replace.h"
#include "lib/base/system.h"
#include "lib/base/text-stream.h"

/* Half of a log's samples are farther off than this only if it is not this cell's, or is mislabelled. */
#define POOR_MEDIAN_V 0.04

static void run_rounds(struct fitting *fitting)
{
	bool on_terminal = isatty(STDERR_FILENO);

	for (bool more = true; more;) {
		more = fitting_improve(fitting);
		fprintf(stderr, "Round %u of at most %d: the runs are off by %.1f mV.  %c", fitting->rounds,
		        FITTING_ROUNDS_MAX, 1000 * fitting_error(fitting, -1).rms_v,
		        on_terminal && more ? '\r' : '\n');
	}
}

static void report(const struct fitting *fitting)
{
	const struct cell_evidence *evidence = fitting->evidence;

	printf("%-32s %13s %9s %10s\n", "Log", "Degrees C", "RMS mV", "Median mV");
	for (unsigned i = 0; i < evidence->log_count; i++) {
		struct evidence_log log = evidence->logs[i];
		struct fit_error error = fitting_error(fitting, (int)i);

		text_make_plain(log.name);
		printf("%-32s %5.0f to %4.0f %9.1f %10.1f%s\n", log.name, log.coldest_c, log.warmest_c,
		       1000 * error.rms_v, 1000 * error.median_v,
		       error.median_v < POOR_MEDIAN_V ? "" : "  poor: check this log");
	}
}

static int save(const struct cell_model *model, const char *path)
{
	struct text_stream stream;

	if (!text_stream_open(&stream))
		return -ENOMEM;
	bool whole = model_write(model, stream.file);
	CLEANUP(memory_free) char *text = text_stream_close(&stream);
	return !text ? -ENOMEM : whole ? file_replace(path, text, 0666) : -EINVAL;
}

enum exit_code cell_fit(const struct cell_options *options)
{
	static struct fitting fitting;
	CLEANUP(cell_evidence_free) struct cell_evidence evidence = { 0 };
	struct cell_model model;

	if (options->credit && strlen(options->credit) >= sizeof(model.credit))
		return cell_refuse("--credit takes fewer than %zu bytes.", sizeof(model.credit));
	if (!file_may_be_replaced(options->output, MODEL_KIND))
		return cell_refuse("%s is there already, and is not a cell model. Choose another name.",
		                   options->output);
	if (!cell_evidence_read(options->input, options->reversed, &evidence))
		return cell_refuse("%s", evidence.error);
	fprintf(stderr, "Read %u logs of a cell of %.3f Ah.\n", evidence.log_count, evidence.capacity_ah);

	fitting_init(&fitting, &evidence);
	run_rounds(&fitting);
	fitting_finish(&fitting, &model);
	text_append(model.credit, sizeof(model.credit), "%s", options->credit ? options->credit : "");
	text_make_plain(model.credit);
	report(&fitting);

	int result = save(&model, options->output);
	if (result < 0) {
		cell_refuse("cannot write %s: %s.", options->output, strerror(-result));
		return EXIT_REFUSED;
	}
	printf("Wrote %s: %.3f Ah, %.0f to %.0f °C, RMS error %.1f mV on the runs.\n", options->output,
	       evidence.capacity_ah, model.coldest_c, model.warmest_c,
	       1000 * fitting_error(&fitting, -1).rms_v);
	return EXIT_OK;
}
