/* The kernel's files for the board's sensors, under whatever paths the configuration gives them. */
#include <errno.h>
#include <math.h>
#include <string.h>

#include "lib/base/text.h"
#include "sim/world/world.h"

#define RAW "_raw"

/* A 12-bit ADC on 3.3 V, and a thermometer with an offset and steps of a sixteenth of a degree. */
#define ADC_SCALE (3300.0 / 4096)
#define THERMOMETER_SCALE 62.5
#define THERMOMETER_OFFSET (-800.0)
#define CURRENT_SCALE 0.125

/* What a shorted DS18B20 is known for. */
#define SHORTED_MDEGC (-127000.0)

enum part {
	PART_NONE,
	PART_VALUE,
	PART_SCALE,
	PART_OFFSET
};

static enum part part_of(const char *path, const char *file)
{
	if (strcmp(path, file) == 0)
		return PART_VALUE;
	if (!text_ends_with(file, RAW) || strncmp(path, file, strlen(file) - strlen(RAW)) != 0)
		return PART_NONE;

	const char *suffix = path + strlen(file) - strlen(RAW);
	return strcmp(suffix, "_scale") == 0    ? PART_SCALE
	       : strcmp(suffix, "_offset") == 0 ? PART_OFFSET
	                                        : PART_NONE;
}

static int write_channel(const char *file, enum part part, double value, double scale, double offset,
                         char *text, size_t size)
{
	if (part == PART_VALUE)
		return snprintf(text, size, "%lld\n",
		                llround(text_ends_with(file, RAW) ? value / scale - offset : value));
	if (part == PART_SCALE)
		return snprintf(text, size, "%.9f\n", scale);
	return offset == 0 ? -ENOENT : snprintf(text, size, "%.0f\n", offset);
}

static int read_adc(struct world *world, enum part part, char *text, size_t size, uint64_t *ret_takes_us)
{
	const struct terminal_config *config = &world->config->terminal;

	if (world->adc_missing)
		return -ENOENT;
	if (world->pack.terminals.closed != PATHS_ALL)
		world_refresh(world);
	*ret_takes_us = world->adc_takes_us;
	if (world->adc_takes_us)
		world->stalled_until_us = world->now_us + world->adc_takes_us;

	double mv = world->divider_on ? world->pack.terminals.mv * (1 + world->adc_error) : 0;
	return write_channel(config->file, part, mv * 1000 / config->divider_permille, ADC_SCALE, 0, text,
	                     size);
}

static int read_thermometer(struct world *world, unsigned which, enum part part, uint64_t at_us, char *text,
                            size_t size)
{
	const char *file = world->config->thermometers[which].file;
	unsigned index = (unsigned)world->config->afe.thermistors + which;
	enum wire wire = world->pack.thermistor_wires[index];
	double celsius = world->pack.temp_c[index];

	world->thermometer_read_us[which] = world->now_us;
	if (text_ends_with(file, "/count"))
		return snprintf(
			text, size, "%u\n",
			(uint32_t)lmt01_emu_pulses(&world->lmt01s[which], celsius, wire == WIRE_OK, at_us));
	if (wire == WIRE_OPEN)
		return -EIO;
	return write_channel(file, part, wire == WIRE_SHORT ? SHORTED_MDEGC : celsius * 1000,
	                     THERMOMETER_SCALE, THERMOMETER_OFFSET, text, size);
}

static int read_current(struct world *world, enum part part, char *text, size_t size)
{
	const struct current_config *config = &world->config->current;
	struct ivt_s_emu *sensor = &world->high_voltage.sensor;

	if (sensor->state != IVT_S_EMU_OK)
		return sensor->state == IVT_S_EMU_SILENT ? -ENOENT : -EIO;
	sensor->current_read_us = world->now_us;
	return write_channel(config->file, part, sensor->current_ma * 1000 / config->scale_permille,
	                     CURRENT_SCALE, 0, text, size);
}

int world_read_file(struct world *world, const char *path, uint64_t at_us, char *text, size_t size,
                    uint64_t *ret_takes_us)
{
	enum part part = part_of(path, world->config->terminal.file);

	*ret_takes_us = 0;
	if (part != PART_NONE)
		return read_adc(world, part, text, size, ret_takes_us);
	part = part_of(path, world->config->current.file);
	if (part != PART_NONE)
		return read_current(world, part, text, size);
	if (strcmp(path, world->config->ups.mains_file) == 0 && !world->mains_file_missing)
		return snprintf(text, size, "%d\n", world->lines[WORLD_MAINS]);
	for (unsigned i = 0; i < config_thermometer_count(world->config); i++) {
		part = part_of(path, world->config->thermometers[i].file);
		if (part == PART_NONE)
			continue;
		*ret_takes_us = part == PART_VALUE ? world->thermometer_takes_us : 0;
		return read_thermometer(world, i, part, at_us, text, size);
	}
	return -ENOENT;
}
