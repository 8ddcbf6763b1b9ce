/* A folder of logs, boiled down to the samples that a model is fitted to. */
#pragma once

#include "ctl/cell/log.h"
#include "gauge/model/model.h"

#define EVIDENCE_LOGS_MAX 100

enum log_kind {
	LOG_RUN,
	LOG_SLOW_DISCHARGE,
	LOG_SLOW_CHARGE,
	LOG_KINDS,
};

struct evidence_sample {
	struct cell_past past;
	double soc, volts;
	double doubt_v;
	unsigned log;
};

struct cell_evidence {
	unsigned log_count;
	struct evidence_log {
		char name[256];
		enum log_kind kind;
		double coldest_c, warmest_c;
	} logs[EVIDENCE_LOGS_MAX];

	size_t sample_count;
	struct evidence_sample *samples;

	/* From the slow discharge that is nearest to room temperature */
	double capacity_ah;
	double discharge_v[MODEL_CURVE_POINTS];

	char error[1024];
};

/* False with an error. Free *ret in either case. */
MUST_CHECK bool cell_evidence_read(const char *folder, bool reversed, struct cell_evidence *ret);
void cell_evidence_free(struct cell_evidence *evidence);
