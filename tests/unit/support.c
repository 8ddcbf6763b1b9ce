#include "tests/unit/support.h"

#include <stdlib.h>

#include "sim/world/knobs.h"

static struct rig *current_rig;
static struct hal_ops tapped_ops;
static const struct hal_ops *plain_ops;
static bool (*tap_before)(struct rig *, const struct transfer *);
static void (*tap_after)(struct rig *, const struct transfer *);

struct config profile_with(const char *name, const char *const *changes)
{
	static char path[512];
	struct complaints complaints = { 0 };
	struct config config;

	snprintf(path, sizeof(path), SOURCE_ROOT "/etc/profiles/%s.conf", name);
	assert_true(config_read(path, &config, &complaints));
	for (; *changes; changes++) {
		char change[256], *value = change;

		snprintf(change, sizeof(change), "%s", *changes);
		const char *section = strsep(&value, "."), *key = strsep(&value, "=");
		if (!config_set(&config, section, key, value, (struct origin){ "test", 1 }, &complaints))
			fail_msg("%s", complaints.text);
	}
	return config;
}

struct rig *rig_fresh(struct config config)
{
	tap_before = NULL;
	tap_after = NULL;
	rig_free(current_rig);
	current_rig = rig_new(&config);
	assert_non_null(current_rig);
	return current_rig;
}

struct rig *rig_started(struct config config)
{
	struct rig *rig = rig_fresh(config);

	rig_run_ms(rig, 4000);
	assert_int_equal(rig->world.pack.terminals.closed, PATHS_ALL);
	return rig;
}

void rig_set(struct rig *rig, const char *key, const char *value)
{
	char why[1024] = "";

	if (!world_set(&rig->world, key, value, why, sizeof(why)))
		fail_msg("%s", why);
}

void rig_run_ms(struct rig *rig, unsigned ms)
{
	rig_run_until(rig, rig->world.now_us + ms * US_PER_MS);
	if (rig->monitor.broken_rule)
		fail_msg("rule %d: %s", rig->monitor.broken_rule, rig->monitor.breach);
}

bool rig_has_fault(struct rig *rig, enum fault fault)
{
	return status_find_fault(&rig_status(rig)->faults, fault_defs[fault].name) != NULL;
}

void rig_poke(struct rig *rig, uint8_t reg, uint8_t value)
{
	uint64_t stretch_us;

	assert_int_equal(world_transfer(&rig->world, rig->world.part.address, (uint8_t[]){ reg, value }, 2,
	                                NULL, 0, &stretch_us),
	                 0);
}

uint8_t rig_peek(struct rig *rig, uint8_t reg)
{
	return bq769x0_emu_peek(rig->world.afe, reg);
}

static int tapped_transfer(struct hal *hal, struct hal_handle *device, const uint8_t *out, size_t out_len,
                           uint8_t *in, size_t in_len)
{
	struct transfer transfer = { (uint8_t)device->index, out, out_len, in, in_len };

	if (tap_before && !tap_before(current_rig, &transfer))
		return 0;
	int result = plain_ops->i2c_transfer(hal, device, out, out_len, in, in_len);
	if (tap_after && result >= 0)
		tap_after(current_rig, &transfer);
	return result;
}

void rig_tap(struct rig *rig, bool (*before)(struct rig *, const struct transfer *),
             void (*after)(struct rig *, const struct transfer *))
{
	if (rig->hal.hal.ops != &tapped_ops) {
		plain_ops = rig->hal.hal.ops;
		tapped_ops = *plain_ops;
		tapped_ops.i2c_transfer = tapped_transfer;
		rig->hal.hal.ops = &tapped_ops;
	}
	tap_before = before;
	tap_after = after;
}
