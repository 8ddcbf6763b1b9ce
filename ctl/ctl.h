/* What bmsctl's verbs share. Each verb returns the exit code. */
#pragma once

#include "ctl/table.h"
#include "lib/base/text.h"
#include "lib/config/config.h"
#include "lib/status/bus.h"

enum exit_code {
	EXIT_OK,
	EXIT_REFUSED, /* the pack is not as was asked */
	EXIT_USAGE,
	EXIT_NO_DAEMON,
	EXIT_NOT_ALLOWED,
};

struct ctl {
	enum format format;
	bool check;
	bool yes;
	const char *since, *until, *step, *config; /* as typed, or NULL */
	const char *verb;
	const char *argument; /* NULL if there is none */
	sd_bus *bus;
	struct status status;
};

enum exit_code verb_status(struct ctl *ctl);
enum exit_code verb_cells(struct ctl *ctl);
enum exit_code verb_faults(struct ctl *ctl);
enum exit_code verb_clear(struct ctl *ctl);
enum exit_code verb_path(struct ctl *ctl);
enum exit_code verb_reload(struct ctl *ctl);
enum exit_code verb_ship(struct ctl *ctl);
enum exit_code verb_wake(struct ctl *ctl);
enum exit_code verb_events(struct ctl *ctl);
enum exit_code verb_history(struct ctl *ctl);
enum exit_code verb_recording(struct ctl *ctl);
enum exit_code verb_doctor(struct ctl *ctl);
enum exit_code verb_list(struct ctl *ctl);
enum exit_code verb_watch(struct ctl *ctl);

/* pack.c. Takes --pack out of the arguments. False, having said why, if it is wrong. */
MUST_CHECK bool pack_choose(int *argc, char **argv);
const struct pack_id *pack_chosen(void);

/* path: as --config gives it, or NULL. */
MUST_CHECK bool pack_read_config(const char *path, struct config *ret, struct complaints *complaints);

/* client.c. Each joins the bus if need be, and explains its own failure. argument may be NULL. */
MUST_CHECK enum exit_code client_join(struct ctl *ctl);
MUST_CHECK enum exit_code client_fetch_status(struct ctl *ctl);
MUST_CHECK enum exit_code client_call(struct ctl *ctl, const char *method, const char *argument);

/* Of any call's result. It says nothing if that is not negative. */
MUST_CHECK enum exit_code client_explain(int result, const sd_bus_error *error);

/* For a method that answers in JSON, which the caller then owns. */
MUST_CHECK enum exit_code client_ask(struct ctl *ctl, json_t **ret, const char *method, const char *types,
                                     ...);

/* print.c */
void print_json(const struct status *status, const char *const *keys);
void print_heading(const struct status *status);

/* A label, and a text that is wrapped to stay clear of it. */
void print_row(const char *label, const char *format, ...) PRINTF_LIKE(2, 3);
void print_faults(const struct status *status);
void print_members(const struct status *status);

/* Such as "empty in 2 h 05 min"; nothing while no current flows. */
struct number_text time_left(const struct status *status);

/* How much of a text to keep on one line: a word; or a number and the word after it, which is its unit. */
size_t unbreakable_length(const char *text);

/* To follow a temperature: nothing for a cell's, and otherwise its role in brackets. */
const char *sensor_role(const struct status *status, unsigned index);
