/* What the files of bmsctl gauge share. A function that returns false has said why. */
#pragma once

#include <limits.h>
#include <signal.h>

#include "ctl/ctl.h"
#include "ctl/gauge/gg-csv.h"
#include "gauge/bq34z100.h"

struct job;

/* The way to the gauge: through bmsd, or straight to the bus. */
struct gauge_port {
	bool (*take)(struct gauge_port *port, struct job *job); /* for this program alone */
	void (*give_back)(struct gauge_port *port);
	/* -ENXIO if it failed on the bus; -ECONNRESET if the way itself has gone. */
	int (*transfer)(struct gauge_port *port, struct gauge_transfer *transfer);
	void (*wait_ms)(struct gauge_port *port, unsigned ms);
	const struct status *(*pack)(struct gauge_port *port); /* as bmsd sees it now; NULL without one */
};

enum access {
	ACCESS_SEALED,
	ACCESS_UNSEALED,
	ACCESS_FULL,
};

struct keys {
	uint32_t to[ACCESS_FULL + 1]; /* reach that level */
};

struct job {
	struct gauge_port *port;
	char **words; /* after the verb */
	int word_count;
	bool dry_run, yes, json, with_keys, keep_calibration, once, rested;
	const char *config_path;
	enum exit_code failure;

	struct keys keys, other_keys; /* the second, if it is not all zeros, is tried next */
	bool taken;
	enum access access;
	bool reseal;
	bool closing; /* which no signal stops */
	unsigned commits;
	bool refused_outright; /* by the gauge, so that there is nothing to resume */
	struct image image;    /* as last read */
	bool image_has_keys;
};

/* verbs.c. argv[0] is "gauge". */
enum exit_code gauge_run(struct gauge_port *port, int argc, char **argv);

/* ports.c */
extern volatile sig_atomic_t gauge_interrupted; /* the signal that asks us to end, if any */
enum exit_code verb_gauge(int argc, char **argv);

/* talk.c. The first two return false; the second is for wrong input. */
bool job_fail(struct job *job, const char *format, ...) PRINTF_LIKE(2, 3);
bool job_refuse(struct job *job, const char *format, ...) PRINTF_LIKE(2, 3);
MUST_CHECK bool job_confirm(struct job *job, const char *consequence);
MUST_CHECK bool job_read_secret(struct job *job, const char *what, char *ret, size_t size);
const struct config *job_config(struct job *job); /* NULL if it cannot be used */

/* keep.c: files under the user's state folder, which outlast a power cut. */
#define UNFINISHED_CHANGE "unfinished.gg.csv"
#define UNFINISHED_IMAGE "unfinished.fs"

struct kept_path {
	char text[PATH_MAX];
};

struct kept_path keep_path(const char *name);
bool keep_has(const char *name);
bool keep_has_unfinished(void);
void keep_drop(const char *name);
MUST_CHECK bool keep_text(struct job *job, const char *name, const char *text);
MUST_CHECK bool keep_change(struct job *job, const struct wish *wish, bool offsets);
MUST_CHECK bool keep_backup(struct job *job);   /* of job->image */
MUST_CHECK bool keep_new_keys(struct job *job); /* likewise */
MUST_CHECK bool keep_is_clear(struct job *job); /* of anything unfinished */

/* Whole or not at all, and readable by its owner alone if it is secret. */
MUST_CHECK bool save_parameters(struct job *job, const char *path, const struct gg_file *file, bool exact);
struct gg_file parameters_of(const struct image *image, bool with_keys);

/* change.c. Call with job->image read. source: the file that the wish's lines are of, or NULL. */
MUST_CHECK bool change_make(struct job *job, struct wish *wish, const char *source);
MUST_CHECK bool change_carry_out(struct job *job, const struct wish *wish);
unsigned change_show(const struct image *image, const struct wish *wish); /* returns how many differ */

/* The verbs. */
bool gauge_info(struct job *job);
bool gauge_get(struct job *job);
bool gauge_export(struct job *job);
bool gauge_diff(struct job *job);
bool gauge_set(struct job *job);
bool gauge_import(struct job *job);
bool gauge_resume(struct job *job);
bool gauge_abandon(struct job *job);
bool gauge_seal(struct job *job);
bool gauge_unseal(struct job *job);
bool gauge_setup(struct job *job);
bool gauge_calibrate(struct job *job);
bool gauge_learn(struct job *job);
bool gauge_flash(struct job *job);

/* Parts of them that others need. */
MUST_CHECK bool keys_read(struct job *job, const char *path);
MUST_CHECK bool key_type_new(struct job *job, const struct parameter *key, struct wish *wish);
void keys_expect(struct job *job, const struct wish *wish); /* which may be in force already */
MUST_CHECK bool setup_is_done(struct job *job, const struct config *config); /* by job->image */
MUST_CHECK bool flash_resume(struct job *job);
const struct parameter *parameter_typed(struct job *job, const char *name); /* NULL unless one alone fits */
