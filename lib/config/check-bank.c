/* A rack whose members could not be told apart, or not all be read in time. */
#include <string.h>

#include "lib/base/inet.h"
#include "lib/config/options.h"

#define HOST_LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._"

static bool is_same_place(const struct member_config *a, const struct member_config *b)
{
	return strcmp(a->host, b->host) == 0 && a->address == b->address &&
	       (!a->host[0] || a->port == b->port);
}

static void check_member(struct checker checker, const struct member_config *member)
{
	const struct config *config = checker.config;
	union inet_address address;

	if (member > config->members && !member[-1].name[0])
		config_complain(config, member->name, checker.complaints,
		                "leaves [member-%d] without a name. Number them from 1, with no gap.",
		                (int)(member - config->members));
	if (member->host[strspn(member->host, HOST_LETTERS)] && inet_parse(member->host, 0, &address) < 0)
		config_complain(config, member->host, checker.complaints,
		                "is neither a host's name nor an IP address. A port has a key of its own.");
	if (!member->host[0] && !config->rack.line.device[0])
		config_complain(config, member->name, checker.complaints,
		                "cannot be reached. Give it a host, or [rack] a device.");

	for (const struct member_config *other = config->members; other < member; other++)
		if (other->name[0] &&
		    (strcmp(other->name, member->name) == 0 || is_same_place(other, member)))
			config_complain(
				config, member->name, checker.complaints,
				"has the name, or the host, port and address, of %s. Give each its own.",
				config_mention(config, other->name).text);
}

static void check_line(struct checker checker)
{
	const struct config *config = checker.config;
	const struct rtu_config *line = &config->rack.line;
	int32_t round_ms = 0;

	check_baud(checker, &line->baud);
	config_need_own_port(config, line->device, config->rtu.device, checker.complaints);

	for (unsigned i = 0; i < config_member_count(config); i++)
		round_ms += config->members[i].host[0] ? 0 : member_poll_ms(line);

	/* One lost answer must not make a member silent. */
	if (2 * round_ms > config->rack.silent_ms)
		config_complain(
			config, &config->rack.silent_ms, checker.complaints,
			"is too short to ask each member on the line twice, with %s. Use %d, or a higher rate.",
			config_mention(config, &line->baud).text, 2 * round_ms);
}

static void check_voltages(struct checker checker)
{
	const struct config *config = checker.config;
	const struct path_rating *ratings = config->core.ratings;

	if (ratings[PATH_CHARGE].cell_mv > chemistry_ceiling_mv((enum chemistry)config->pack.chemistry))
		config_complain(config, &ratings[PATH_CHARGE].cell_mv, checker.complaints,
		                "is unsafe with %s. Use what the members have.",
		                config_mention(config, &config->pack.chemistry).text);
	need_below(checker, &ratings[PATH_DISCHARGE].cell_mv, &ratings[PATH_CHARGE].cell_mv);
	need_below(checker, &ratings[PATH_DISCHARGE].cell_mv, &config->core.charging.float_mv);
}

void check_bank(struct checker checker)
{
	const struct config *config = checker.config;

	for (const struct member_config *member = config->members; member < config->members + MEMBERS_MAX;
	     member++) {
		const void *others[] = { member->host, &member->port, &member->address };

		if (member->name[0])
			check_member(checker, member);
		for (size_t i = 0; i < ARRAY_LEN(others); i++)
			need_text(checker,
			          !member->name[0] && config->origins[option_at(config, others[i])].line,
			          others[i], member->name);
	}
	need_text(checker, true, &config->rack.silent_ms, config->members[0].name);
	check_line(checker);
	check_voltages(checker);
}
