#include "sim/demo/bank.h"

#include <string.h>

#include "afe/drivers.h"
#include "daemon/control/cycle.h"
#include "lib/base/numbers.h"
#include "lib/base/system.h"
#include "lib/base/text.h"
#include "sim/demo/children.h"
#include "sim/installed.h"
#include "sim/world/busbar.h"

#define SOLVE_US (200 * US_PER_MS)
#define BQ769X0_CELLS_MAX 15

/* The members' capacities and current limits, in turn, beside the largest's. */
static const int32_t sizes[] = { 28, 20, 10, 30 };
#define SIZE_MOST 30

static const char *profile_for(const struct config *rack)
{
	return rack->core.cell_count > BQ769X0_CELLS_MAX ? "tida-01537"
	       : rack->pack.chemistry == CHEMISTRY_LFP   ? "lfp-15s"
	                                                 : "tida-010030";
}

static void make_unequal(struct config *pack, const struct config *rack, unsigned index)
{
	int64_t size = sizes[index % ARRAY_LEN(sizes)], total = 0;

	for (unsigned i = 0; i < config_member_count(rack); i++)
		total += sizes[i % ARRAY_LEN(sizes)];
	pack->pack.capacity_mah = (int32_t)(rack->pack.capacity_mah * size / max_i64(total, 1));
	for (enum path path = 0; path < PATH_COUNT; path++)
		pack->core.ratings[path].limit_ma =
			(int32_t)(pack->core.ratings[path].limit_ma * size / SIZE_MOST);
}

static bool configure(struct config *pack, const struct config *rack, unsigned index)
{
	static char profile[PATH_MAX];
	const char *name = rack->members[index].name;
	struct complaints complaints = { 0 };
	struct pack_id id = { "" };

	if (!pack_id_parse(name, &id) || pack_is_default(name))
		snprintf(id.text, sizeof(id.text), "member-%u", index + 1);
	if (!installed_profile(profile_for(rack), profile, complaints.text, sizeof(complaints.text)) ||
	    !config_read_as(&id, profile, pack, &complaints)) {
		fprintf(stderr, "bms-sim: %s\n", complaints.text);
		return false;
	}

	snprintf(pack->pack.name, sizeof(pack->pack.name), "%s", name);
	pack->core.cell_count = rack->core.cell_count;
	pack->core.parallel = true;
	pack->ship.power_off = false;
	pack->rtu.device[0] = '\0';
	pack->gauge.chip = GAUGE_NONE;
	if (!config_has_terminal(pack)) {
		snprintf(pack->terminal.file, CONFIG_TEXT_MAX,
		         "/sys/bus/iio/devices/iio:device0/in_voltage0_raw");
		pack->terminal.divider_permille = 21000;
	}
	make_unequal(pack, rack, index);
	if (pack->pack.chemistry == rack->pack.chemistry && afe_check_pack_config(pack, &complaints))
		return true;
	fprintf(stderr,
	        "bms-sim: the profile %s, which the members are made from, cannot be a pack of %d %s cells.\n%s",
	        profile_for(rack), rack->core.cell_count, chemistry_names[rack->pack.chemistry],
	        complaints.text);
	return false;
}

static bool set_up_member(struct demo_member *member, const struct demo_files *files, sd_event *event)
{
	struct config *config = &member->config;
	struct member_files own = files_of_member(files, config->id.text);

	if (explain(live_init(&member->live, config, event), "build", "a pack") < 0 ||
	    explain(child_reserve_port(&config->tcp.port), "find", "a free port") < 0 ||
	    explain(live_listen(&member->live, own.link_socket, link_serve), "listen on", own.link_socket) <
	            0 ||
	    explain(live_listen(&member->live, own.remote_socket, remote_serve), "listen on",
	            own.remote_socket) < 0)
		return false;
	live_point_at(&member->live, own.link_socket, config);
	config->can.interface[0] = config->can_native.interface[0] =
		'\0'; /* only the rack speaks to the inverter */
	snprintf(config->store.directory, sizeof(config->store.directory), "%s", own.store);
	return explain(files_write_config(own.config, config), "write", own.config) >= 0;
}

/* After whatever the loop has just handled, so that no bmsd sees the bus as it was before a switch moved. */
static int follow_switches(sd_event_source *source, void *context)
{
	struct demo_bank *bank = context;
	struct world *worlds[MEMBERS_MAX];
	bool due = monotonic_us() >= bank->solved_us + SOLVE_US;

	(void)source;
	for (unsigned i = 0; i < bank->count; i++) {
		worlds[i] = &bank->members[i].live.world;
		due |= worlds[i]->pack.terminals.closed != bank->closed[i];
		bank->closed[i] = worlds[i]->pack.terminals.closed;
	}
	if (!due)
		return 0;
	for (unsigned i = 0; i < bank->count; i++)
		live_catch_up(&bank->members[i].live);
	busbar_solve(worlds, bank->count);
	bank->solved_us = monotonic_us();
	return 0;
}

bool demo_bank_set_up(struct demo_bank *bank, struct config *rack, const struct demo_files *files,
                      sd_event *event)
{
	bank->members = calloc(config_member_count(rack), sizeof(*bank->members));
	if (!bank->members)
		return explain(-ENOMEM, "build", "the rack") >= 0;

	for (unsigned i = 0; i < config_member_count(rack); i++) {
		struct demo_member *member = &bank->members[i];

		if (!configure(&member->config, rack, i))
			return false;
		bank->count++;
		if (!set_up_member(member, files, event))
			return false;
		snprintf(rack->members[i].host, sizeof(rack->members[i].host), LOOPBACK);
		rack->members[i].port = member->config.tcp.port;
	}
	rack->rack.line.device[0] = '\0';
	return explain(live_listen(&bank->members[0].live, files->remote_socket, remote_serve), "listen on",
	               files->remote_socket) >= 0 &&
	       explain(sd_event_add_post(event, NULL, follow_switches, bank), "join", "the packs") >= 0;
}

bool demo_bank_start(struct demo_bank *bank, const struct demo_files *files)
{
	char program[PATH_MAX];

	installed_path("bin/bmsd", program);
	for (struct demo_member *member = bank->members; member < bank->members + bank->count; member++) {
		struct member_files own = files_of_member(files, member->config.id.text);
		const char *const command[] = { program,    "--pack",   member->config.id.text,
			                        "--config", own.config, NULL };

		if (explain(child_spawn(command, own.log, -1, &member->bmsd), "start", program) < 0)
			return false;
	}
	return true;
}

void demo_bank_end(struct demo_bank *bank)
{
	for (unsigned i = 0; i < bank->count; i++) {
		child_end(bank->members[i].bmsd);
		live_free(&bank->members[i].live);
	}
	free(bank->members);
}
