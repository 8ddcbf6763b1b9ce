/* Whatever a member's registers hold, the rack's limits stay within its own, and every interface can tell of
 * it. */
#include "daemon/bank/compose.h"
#include "daemon/can/inverter.h"
#include "daemon/modbus/answer.h"
#include "lib/status/json.h"
#include "tests/fuzz/support.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const struct report outside[FAULT_COUNT];
	static struct config config;
	static struct bank_state state;
	static struct status status;
	struct can_frame frames[INVERTER_FRAMES_MAX];
	struct poll polls[MEMBERS_MAX] = { 0 };
	uint16_t registers[100];

	assert(config.is_rack || config_read(PROFILE_PATH("rack"), &config, &(struct complaints){ 0 }));
	config.can.dialect = DIALECT_VICTRON;
	memset(&state, 0, sizeof(state));
	for (size_t i = 0; size > 1 && i < (size_t)4 * MEMBER_REGISTERS; i++)
		polls[i / MEMBER_REGISTERS].registers[i % MEMBER_REGISTERS] =
			(uint16_t)big_endian(data + 2 * i % (size & ~(size_t)1));

	for (uint64_t now_us = US_PER_S; now_us < 30 * US_PER_S; now_us += 11 * US_PER_S) {
		for (unsigned i = 0; i < 4; i++)
			polls[i].moved_us = now_us;
		bank_compose(&state, &config, polls, outside, now_us, &status);
		for (enum path path = 0; path < PATH_COUNT; path++)
			assert(status.paths[path].limit_mv > 0 && status.paths[path].limit_ma >= 0 &&
			       status.paths[path].limit_ma <= config.core.ratings[path].limit_ma);
		assert(status.paths[PATH_CHARGE].limit_mv <=
		       config.core.cell_count * config.core.ratings[PATH_CHARGE].cell_mv);
	}

	struct sunspec sunspec = sunspec_of(&config);
	struct sunspec_view view = { &sunspec, &status, nameplate_of(&config), false };
	assert(sunspec_read(&view, 40070, ARRAY_LEN(registers), registers));
	assert(inverter_encode(&config.can, &view.nameplate, &status, frames) > 0);
	json_decref(status_to_json(&status, NULL));
	return 0;
}
