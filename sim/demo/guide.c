#include "sim/demo/guide.h"

#include <string.h>

#include "lib/base/numbers.h"
#include "lib/base/system.h"
#include "lib/status/bus.h"
#include "lib/status/units.h"
#include "sim/demo/children.h"
#include "sim/live/remote.h"

#define READY_TIMEOUT_US (60 * US_PER_S)
#define READY_POLL_US (50 * US_PER_MS)
#define MODBUS_READ_MAX 125

/* Until the current that filled the load's capacitors has left the mean. */
#define SETTLE_US (600 * US_PER_MS)

struct view {
	sd_bus *bus;
	struct status status;
	struct status_faults told; /* the faults whose messages have been shown */
	bool told_of_member;
	char standing[STATUS_TEXT_MAX]; /* the end of the last line shown */
};

static bool look(struct view *view)
{
	if (!view->bus && sd_bus_open_system(&view->bus) < 0)
		return false;
	return bus_get_status(view->bus, PACK_DEFAULT, NULL, &view->status) >= 0;
}

static bool wait_until_ready(struct view *view, const struct config *config)
{
	for (uint64_t end_us = monotonic_us() + READY_TIMEOUT_US; monotonic_us() < end_us;
	     sleep_us(READY_POLL_US)) {
		const struct status *status = &view->status;
		bool gauged = config->gauge.chip == GAUGE_NONE || status->health_percent != STATUS_UNKNOWN;

		if (look(view) && status->state != STATE_STARTING && !status->members_out.count &&
		    (gauged || status->warnings.count)) {
			sleep_us(SETTLE_US);
			return true;
		}
	}
	return false;
}

static void show(struct view *view, bool only_changes)
{
	const struct status *status = &view->status;
	char standing[sizeof(view->standing)] = "";

	if (!look(view))
		return;
	text_append(standing, sizeof(standing), "charge %-3s discharge %-3s %s",
	            status->paths[PATH_CHARGE].on ? "on" : "OFF",
	            status->paths[PATH_DISCHARGE].on ? "on" : "OFF", state_name(status->state));
	if (!only_changes || strcmp(standing, view->standing) != 0)
		printf("  %7s %9s %4s  top cell %s  %s\n", in_volts(status->pack_mv, 2).text,
		       in_amperes(status->current_ma).text, in_percent(status->soc_permille).text,
		       in_volts(status->cell_max_mv, 3).text, standing);
	memcpy(view->standing, standing, sizeof(standing));

	for (unsigned i = 0; i < status->faults.count; i++)
		if (!status_find_fault(&view->told, status->faults.items[i].name))
			printf("  ! %s: %s\n", status->faults.items[i].name, status->faults.items[i].message);
	view->told = status->faults;

	const struct status_fault *out =
		status_find_fault(&status->warnings, fault_defs[FAULT_MEMBER_OUT].name);
	if (out && !view->told_of_member)
		printf("  ! %s: %s\n", out->name, out->message);
	view->told_of_member = out;
}

static void scene(struct view *view, const char *story, const char *key, const char *value, int32_t seconds)
{
	printf("\n%s  (bms-sim set %s %s)\n", story, key, value);
	remote_set(NULL, key, value);
	for (int32_t i = 0; i < seconds; i++) {
		sleep_us(US_PER_S);
		show(view, false);
	}
}

/* The fault waits out the first 10 s, in which the state of charge would jump with the cell. */
static void give_tour(struct view *view, const struct core_settings *settings)
{
	const struct level *overvoltage = &settings->levels[FAULT_CELL_OVERVOLTAGE];

	scene(view, "A load draws on the pack.", "current_ma",
	      fixed_exact(-settings->ratings[PATH_DISCHARGE].limit_ma / 2, 0).text, 6);
	scene(view, "A charger takes over.", "current_ma",
	      fixed_exact(settings->ratings[PATH_CHARGE].limit_ma / 2, 0).text, 5);
	scene(view, "Cell 3 runs ahead, past its limit.", "cell.3.mv",
	      fixed_exact(overvoltage->trip + 30, 0).text, overvoltage->delay_ms / 1000 + 3);
	scene(view, "The cell settles, and charging resumes.", "cell.3.mv", "free", 4);
	scene(view, "The charger is unplugged.", "current_ma", "0", 1);
}

static void suggest(const struct guide *guide)
{
	const struct config *config = guide->facts->config;
	const char *first = guide->pack->id.text;

	if (guide->facts->gateway)
		printf("\nThe web page is at http://" LOOPBACK ":%d/\n", guide->facts->http_port);
	printf("\nTry these in another terminal, and then 'bmsctl watch'. Ctrl-C here ends the demo.\n\n  . ");
	write_shell_word(stdout, guide->files->env);
	printf("\n  bmsctl status\n");
	if (config->is_rack)
		printf("  bmsctl list\n"
		       "  bms-sim --pack %s set temp.1.c 70; sleep 6; bmsctl status; bms-sim --pack %s set temp.1.c free\n"
		       "  bmsctl --pack %s cells\n",
		       first, first, first);
	else
		printf("  bms-sim set temp.1.c 70; sleep 5; bmsctl faults; bms-sim set temp.1.c free\n"
		       "  mbpoll -m rtu -b 9600 -P none -a 1 -0 -1 -t 3 -r 1001 -c %d \"$BMS_RS485\"\n"
		       "  busctl get-property " BUS_NAME " " BUS_PATH " " BUS_INTERFACE " CellsMv\n",
		       (int)min_i64(config->core.cell_count, MODBUS_READ_MAX));
	printf("  mbpoll -p \"$BMS_MODBUS_PORT\" -0 -1 -t 4 -r 40104 -c 14 " LOOPBACK "\n");
}

int guide_run(const struct guide *guide)
{
	static struct view view;
	const struct config *config = guide->facts->config;

	setvbuf(stdout, NULL, _IOLBF, 0);
	if (!wait_until_ready(&view, config)) {
		fputs("bms-sim: bmsd did not become ready.\n", stderr);
		return EXIT_FAILURE;
	}
	int result = files_write_env(guide->files, guide->facts);
	if (result < 0) {
		fprintf(stderr, "bms-sim: cannot write %s: %s.\n", guide->files->env, strerror(-result));
		return EXIT_FAILURE;
	}

	if (config->is_rack)
		printf("bmsd serves a simulated rack of %u packs", config_member_count(config));
	else
		printf("bmsd guards a simulated pack of %d cells", config->core.cell_count);
	printf(", '%s'. Its log is %s\n", config->pack.name, guide->files->log);
	suggest(guide);
	if (guide->headless)
		return EXIT_SUCCESS;

	give_tour(&view, &guide->pack->core);
	printf("\nThe pack is yours now; changes will show here.\n");
	suggest(guide);
	putchar('\n');
	for (;;) {
		sleep_us(US_PER_S / 2);
		show(&view, true);
	}
}
