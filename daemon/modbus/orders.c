#include "daemon/modbus/orders.h"

#include "lib/base/text.h"

static bool clears(const struct orders *orders, const struct core *core, enum fault fault)
{
	const struct trip *trip = &core->trips[fault];

	return trip->active && (orders->clear & FAULT_BIT(fault) || (orders->clear_latched && trip->latched));
}

/*
 * A connection only ends a hold, and the core closes nothing against a fault. It is refused where it could
 * have no effect, or would take one much later, when a person clears a latch. An empty pack may be connected.
 */
static const char *fault_against_connecting(const struct orders *orders, const struct core *core)
{
	unsigned blocked = 0;

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		const struct trip *trip = &core->trips[fault];
		unsigned blocks = fault_defs[fault].blocks & orders->connect;

		if (!trip->active || !blocks || clears(orders, core, fault))
			continue;
		blocked |= blocks;
		if (trip->latched || blocked == orders->connect)
			return fault_defs[fault].name;
	}
	return NULL;
}

bool orders_are_barred(const struct orders *orders, const struct core *core, char *why, size_t size)
{
	const char *against = fault_against_connecting(orders, core);
	unsigned held_on_site = (core->held & ~core->held_remotely) | core->held_by_console;

	why[0] = '\0';
	for (enum fault fault = 0; fault < FAULT_COUNT && !why[0]; fault++)
		if (clears(orders, core, fault) && !trip_may_be_cleared(&core->trips[fault]))
			text_append(why, size, "the cause of %s has not gone", fault_defs[fault].name);
	if (!why[0] && against)
		text_append(why, size, "%s keeps the pack from being connected", against);
	if (!why[0] && orders->connect && !(orders->connect & ~held_on_site))
		text_append(why, size, "it is held on site, which only bmsctl can end");
	if (!why[0] && orders->connect && core->ship.stage != SHIP_NONE)
		text_append(why, size, "the pack is in ship mode");
	return why[0];
}

size_t orders_to_requests(const struct orders *orders, const struct core *core,
                          struct request ret[ORDERS_REQUESTS_MAX])
{
	size_t count = 0;

	/* The holds first, since a cycle may come between two, and must not close what is to be held. */
	for (enum path path = 0; path < PATH_COUNT; path++)
		if (orders->disconnect & ~core->held & BIT(path))
			ret[count++] = (struct request){ .kind = REQUEST_HOLD, .path = path, .remote = true };
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (clears(orders, core, fault))
			ret[count++] = (struct request){ .kind = REQUEST_CLEAR, .fault = fault };
	for (enum path path = 0; path < PATH_COUNT; path++)
		if (orders->connect & core->held_remotely & BIT(path))
			ret[count++] =
				(struct request){ .kind = REQUEST_RELEASE, .path = path, .remote = true };
	return count;
}
