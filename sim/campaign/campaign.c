#include "sim/campaign/campaign.h"

#include <inttypes.h>

#include "afe/drivers.h"
#include "lib/base/system.h"
#include "lib/base/text.h"
#include "sim/campaign/story.h"
#include "sim/installed.h"
#include "sim/scenario/scenario.h"

#define MS_PER_HOUR 3600000

static char *story_for(const struct campaign *campaign, uint64_t seed, uint64_t *ret_ms)
{
	static struct config config;
	struct complaints complaints = { 0 };
	char name[NAME_MAX + 1] = "", path[PATH_MAX] = "", pack_line[PATH_MAX + 16] = "", why[512] = "";

	if (campaign->profile)
		text_append(name, sizeof(name), "%s", campaign->profile);
	else
		installed_profile_in_turn(seed, name);

	if (campaign->config) {
		text_append(path, sizeof(path), "%s", campaign->config);
	} else if (!installed_profile(name, path, why, sizeof(why))) {
		fprintf(stderr, "bms-sim: %s.\n", why);
		return NULL;
	}
	if (!config_read(path, &config, &complaints) || !afe_check_pack_config(&config, &complaints)) {
		fputs(complaints.text, stderr);
		return NULL;
	}
	text_append(pack_line, sizeof(pack_line), campaign->config ? "config %s" : "profile %s",
	            campaign->config ? path : name);
	return story_write(pack_line, &config, seed, ret_ms);
}

static enum outcome try_seed(const struct campaign *campaign, uint64_t seed, uint64_t *ret_ms)
{
	CLEANUP(memory_free) char *story = story_for(campaign, seed, ret_ms);
	char *copy = story ? strdup(story) : NULL, name[32] = "";

	if (!copy)
		return OUTCOME_MALFORMED;
	text_append(name, sizeof(name), "seed %" PRIu64, seed);

	enum outcome outcome = scenario_play(name, (struct text_file){ .text = copy, .next = copy },
	                                     (struct scenario_options){ .quiet = true });
	if (outcome != OUTCOME_HELD || campaign->print)
		fputs(story, stdout);
	return outcome;
}

enum outcome campaign_run(const struct campaign *campaign)
{
	uint64_t seed = campaign->first_seed, total_ms = 0, ms = 0;
	bool watched = isatty(STDERR_FILENO);

	do {
		enum outcome outcome = try_seed(campaign, seed++, &ms);
		if (outcome != OUTCOME_HELD)
			return outcome;
		total_ms += ms;
		if (watched)
			fprintf(stderr, "%" PRIu64 " of %" PRIu64 " h\r", total_ms / MS_PER_HOUR,
			        campaign->hours);
	} while (total_ms < campaign->hours * MS_PER_HOUR);

	fprintf(stderr,
	        "Seeds %" PRIu64 " to %" PRIu64
	        ", %s simulated hours: no rule broke, and the pack always returned.\n",
	        campaign->first_seed, seed - 1,
	        fixed_rounded((int64_t)(total_ms * 10 / MS_PER_HOUR), 1, 1).text);
	return OUTCOME_HELD;
}
