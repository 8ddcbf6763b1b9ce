#include "afe/drivers.h"

#include "afe/bq769x0/bq769x0.h"
#include "afe/bq79606a/bq79606a.h"

static const struct {
	void (*check)(const struct config *config, struct complaints *complaints);
	struct afe *(*create)(const struct config *config, struct hal *hal, enum hal_claim claim);
	void (*examine)(const struct config *config, struct hal *hal, struct findings *findings);
} drivers[] = {
	[AFE_BQ76920] = { bq769x0_check, bq769x0_new, bq769x0_examine },
	[AFE_BQ76930] = { bq769x0_check, bq769x0_new, bq769x0_examine },
	[AFE_BQ76940] = { bq769x0_check, bq769x0_new, bq769x0_examine },
	[AFE_BQ79606A] = { bq79606a_check, bq79606a_new, bq79606a_examine },
};

bool afe_check_config(const struct config *config, struct complaints *complaints)
{
	unsigned before = complaints->count;

	config_check(config, complaints);
	if (!config->is_rack)
		drivers[config->afe.chip].check(config, complaints);
	return complaints->count == before;
}

bool afe_check_pack_config(const struct config *config, struct complaints *complaints)
{
	if (config->is_rack)
		config_complain(config, config->members[0].name, complaints,
		                "makes this a rack, and a pack is needed here.");
	return !config->is_rack && afe_check_config(config, complaints);
}

struct afe *afe_new(const struct config *config, struct hal *hal, enum hal_claim claim)
{
	return drivers[config->afe.chip].create(config, hal, claim);
}

void afe_examine(const struct config *config, struct hal *hal, struct findings *findings)
{
	drivers[config->afe.chip].examine(config, hal, findings);
}
