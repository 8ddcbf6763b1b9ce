/* A cell model's file. Whatever is taken must give the estimator numbers. */
#include "gauge/estimator.h"
#include "gauge/model/file.h"
#include "tests/fuzz/support.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct estimator estimator;
	struct cell_model model;
	struct model_error error;

	if (!model_read(as_file(data, size), &model, &error))
		return 0;
	model_lend(&model);
	estimator_init(&estimator, &model, (struct trust){ 0.01, 0.007, 0.05, LIKENESS_CHEMISTRY });
	for (int step = -2; step <= 2; step++) {
		estimator_step(&estimator,
		               (struct cell_reading){ 100, 5 * step, 3.5 + 0.3 * step, 20 * step, false });
		assert(estimator_soc(&estimator) >= 0 && estimator_soc(&estimator) <= 1 &&
		       estimator_bound(&estimator) > 0);
	}
	return 0;
}
