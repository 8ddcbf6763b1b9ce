/* A cell's log, and the estimator on whatever passes for one. */
#include "ctl/cell/log.h"
#include "gauge/estimator.h"
#include "gauge/model/file.h"
#include "tests/fuzz/support.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct cell_log log;
	static struct cell_model model;
	static struct estimator estimator;
	struct model_error error;
	FILE *stream = fopen(as_file(data, size), "re");

	assert(stream && (model.capacity_mah > 0 || model_built_in(CHEMISTRY_LFP, &model, &error)));
	estimator_init(&estimator, &model, (struct trust){ 0.01, 0.007, 0.05, LIKENESS_MAKE });

	bool opened = cell_log_open(&log, stream, "log", (struct log_options){ .reads_soc = size % 2 });
	for (struct log_row row; opened && log.rows < 20 && cell_log_next(&log, &row);) {
		estimator_step(&estimator, (struct cell_reading){ row.seconds, row.current_a, row.voltage_v,
		                                                  row.temperature_c, false });
		assert(estimator_soc(&estimator) >= 0 && estimator_soc(&estimator) <= 1 &&
		       estimator_bound(&estimator) > 0);
	}
	assert(log.rows > 0 || log.error[0]);
	fclose(stream);
	return 0;
}
