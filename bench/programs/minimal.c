/*
 * Usage: minimal SOCKET [same]
 * The least that a program can do with the demo's bq76940, over bmsd's own link: at each ALERT it reads the
 * status, drops the discharge line if the chip has tripped, and reads the measurements. With "same" it
 * also reads the settings and the lines that bmsd does. It checks no CRC, and decides nothing.
 */
#include <poll.h>
#include <sched.h>
#include <sys/mman.h>

#include "afe/bq769x0/bus.h"
#include "afe/bq769x0/registers.h"
#include "lib/base/system.h"

#define ADDRESS 0x08
#define PRIORITY 40
#define NO_EDGE_MS 275 /* a trip while ALERT is still high gives none */
#define REST_AFTER_TRIP_US US_PER_S

/* A thermistor at the demo's 25 degrees. Until its first conversion the register holds something else. */
#define WARM_HIGH_BYTE 0x10

static struct hal hal;
static struct hal_handle chip, alert, discharge;

static void must(int result)
{
	if (result < 0)
		exit(EXIT_FAILURE);
}

/* Returns the first of them. */
static uint8_t read_registers(uint8_t first, size_t count)
{
	uint8_t bytes[2 * (CC_HI + 2)];

	must(hal.ops->i2c_transfer(&hal, &chip, &first, 1, bytes, 2 * count));
	return bytes[0];
}

static void write_register(uint8_t reg, uint8_t value)
{
	uint8_t wire[] = { ADDRESS << 1, reg, value, 0 };

	wire[3] = bq769x0_crc(wire, 3);
	must(hal.ops->i2c_transfer(&hal, &chip, wire + 1, 3, NULL, 0));
}

static struct hal_handle claim(const char *name, enum line_role role)
{
	struct hal_handle line;

	must(hal.ops->line_open(&hal, name, role, &line));
	return line;
}

static void start_chip(void)
{
	struct hal_handle wake = claim("BMS_WAKE", LINE_OUTPUT_HIGH);

	sleep_us(2 * US_PER_MS);
	must(hal.ops->line_set(&hal, &wake, false));
	sleep_us(10 * US_PER_MS);
	write_register(CC_CFG, CC_CFG_REQUIRED);
	write_register(SYS_CTRL1, CTRL1_ADC_EN | CTRL1_TEMP_SEL);
	write_register(SYS_CTRL2, CTRL2_CC_EN);
	while (read_registers(TS1_HI, 1) != WARM_HIGH_BYTE)
		sleep_us(2 * US_PER_MS);
}

static void close_paths(void)
{
	write_register(SYS_STAT, STAT_FAULTS | STAT_CC_READY);
	write_register(SYS_CTRL2, CTRL2_CC_EN | CTRL2_FETS);
	must(hal.ops->line_set(&hal, &discharge, true));
}

int main(int argc, char **argv)
{
	bool same = argc > 2;
	uint8_t first = same ? CELLBAL1 : VC1_HI;

	if (argc < 2)
		return 2;
	sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ PRIORITY });
	mlockall(MCL_CURRENT);
	hal = hal_link(argv[1]);
	must(hal.ops->i2c_open(&hal, "", ADDRESS, HAL_EXCLUSIVE, &chip));
	alert = claim("BMS_ALERT", LINE_RISING_EDGES);
	discharge = claim("BMS_DISCHARGE", LINE_OUTPUT);
	struct hal_handle lines[] = {
		discharge,
		claim("BMS_CHARGE", LINE_OUTPUT_HIGH),
		claim("BMS_PUMP", LINE_OUTPUT_HIGH),
		claim("BMS_PRECHARGE", LINE_OUTPUT),
		claim("BMS_PRESENT", LINE_INPUT),
		claim("BMS_COMMS", LINE_INPUT),
	};
	start_chip();
	close_paths();

	while (poll(&(struct pollfd){ alert.fd, POLLIN, 0 }, 1, NO_EDGE_MS) >= 0) {
		must(hal.ops->line_take_edges(&hal, &alert));
		if (read_registers(SYS_STAT, 1) & STAT_FAULTS) {
			must(hal.ops->line_set(&hal, &discharge, false));
			sleep_us(REST_AFTER_TRIP_US);
			close_paths();
			continue;
		}
		read_registers(first, (size_t)(VC1_HI + 2 * INPUTS_MAX - first));
		read_registers(TS1_HI, CC_HI + 2 - TS1_HI);
		write_register(SYS_STAT, STAT_CC_READY);
		for (size_t i = 0; same && i < ARRAY_LEN(lines); i++)
			must(hal.ops->line_get(&hal, &lines[i]));
	}
	return EXIT_FAILURE;
}
