#include "daemon/publish/nameplate.h"

#include "lib/base/numbers.h"

struct nameplate nameplate_of(const struct config *config)
{
	const struct core_settings *core = &config->core;
	enum chemistry chemistry = (enum chemistry)config->pack.chemistry;

	return (struct nameplate){
		.name = config->pack.name,
		.serial = config->pack.serial[0] ? config->pack.serial : config->pack.name,
		.chemistry = chemistry_names[chemistry],
		.version_major = BMSD_VERSION_MAJOR,
		.version_minor = BMSD_VERSION_MINOR,
		.modules = config->is_rack ? (int32_t)config_member_count(config) : 1,
		.capacity_mah = config->pack.capacity_mah,
		.nominal_mv = core->cell_count * chemistry_nominal_mv(chemistry),
		.rated_ma = { core->ratings[PATH_CHARGE].limit_ma, core->ratings[PATH_DISCHARGE].limit_ma },
		.highest_mv = core->cell_count * chemistry_ceiling_mv(chemistry),
		.highest_ma =
			(int32_t)(config->is_rack ? max_i64(core->ratings[PATH_CHARGE].limit_ma,
		                                            core->ratings[PATH_DISCHARGE].limit_ma)
		                                  : max_i64(core->levels[FAULT_CHARGE_OVERCURRENT].trip,
		                                            core->levels[FAULT_DISCHARGE_OVERCURRENT].trip)),
	};
}
