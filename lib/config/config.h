/* The configuration file as a structure. bmsd.conf(5) explains each field; options.c lists them. */
#pragma once

#include <stdio.h>

#include "lib/config/packs.h"
#include "lib/core/chemistry.h"
#include "lib/core/settings.h"

#define CONFIG_TEXT_MAX 128
#define CONFIG_OPTIONS_MAX 352
#define CONFIG_NAME_MAX 32
#define CONFIG_HOST_MAX 63
#define CONFIG_THERMOMETERS_MAX 8
#define CONFIG_LEDS 4

enum board_power {
	POWER_OUTSIDE,
	POWER_CELLS,
	POWER_SWITCHED
};
enum afe_chip {
	AFE_BQ76920,
	AFE_BQ76930,
	AFE_BQ76940,
	AFE_BQ79606A
};
enum wiring {
	WIRING_AFE_AND_GPIO,
	WIRING_AFE,
	WIRING_GPIO,
	WIRING_CONTACTORS
};
enum current_sensor_kind {
	SENSOR_AFE,
	SENSOR_IVT_S,
	SENSOR_FILE
};
enum on_exit {
	EXIT_OPEN,
	EXIT_KEEP_DISCHARGE
};
enum gauge_chip {
	GAUGE_NONE,
	GAUGE_BQ34Z100
};
enum parity {
	PARITY_NONE,
	PARITY_EVEN,
	PARITY_ODD
};
enum rs485_direction {
	DIRECTION_KERNEL,
	DIRECTION_ADAPTER
};
enum can_dialect {
	DIALECT_PYLONTECH,
	DIALECT_SOL_ARK,
	DIALECT_SMA,
	DIALECT_VICTRON
};
enum positive_current {
	POSITIVE_CHARGING,
	POSITIVE_DISCHARGING
};

/* A Sunny Island drops any other value without a word, and keeps to the last that it took. */
#define SMA_VOLTAGE_MIN_MV 41000
#define SMA_CHARGE_MAX_MV 63000
#define SMA_DISCHARGE_MAX_MV 48000
#define SMA_CURRENT_MAX_MA 1200000

/* Numbers, choices and yes-or-no are all int32_t, so that one table can describe them. */
struct config {
	struct core_settings core; /* the core itself gets config_core_settings() */
	struct {
		char name[CONFIG_TEXT_MAX], serial[CONFIG_TEXT_MAX];
		int32_t chemistry;
		int32_t capacity_mah;
		int32_t board_power;
	} pack;
	struct afe_config {
		int32_t chip;
		char device[CONFIG_TEXT_MAX];
		int32_t address;
		int32_t crc;
		int32_t shunt_uohm;
		int32_t thermistors;
		char alert_line[CONFIG_TEXT_MAX];
		char wake_line[CONFIG_TEXT_MAX];
		/* From here on these are limits, which a reload changes */
		int32_t backstop_margin_mv;
		int32_t overvoltage_delay_ms;
		int32_t undervoltage_delay_ms;
		int32_t overcurrent_ma;
		int32_t overcurrent_delay_ms;
		int32_t short_circuit_ma;
		int32_t short_circuit_delay_us;
	} afe;
	struct chain_config {
		char layout[CONFIG_TEXT_MAX];
		int32_t bridge, ring, fault_wire;
		char fault_line[CONFIG_TEXT_MAX];
		int32_t latency_ms, settle_ms, open_wire_ms, open_wire_mv;
		int32_t pull_up_ohm, ntc_ohm, ntc_beta;
	} chain;
	struct current_config {
		int32_t sensor;
		char interface[CONFIG_TEXT_MAX];
		int32_t id, little_endian, terminal_channel;
		char file[CONFIG_TEXT_MAX];
		int32_t scale_permille, positive, error_ma;
	} current;
	struct contactors_config {
		char coil_lines[POLE_COUNT][CONFIG_TEXT_MAX];
		char feedback_lines[CONTACTOR_COUNT][CONFIG_TEXT_MAX];
		char interlock_line[CONFIG_TEXT_MAX];
	} contactors;
	struct switches_config {
		int32_t wiring;
		char lines[PATH_COUNT][CONFIG_TEXT_MAX];
		char pump_line[CONFIG_TEXT_MAX];
		int32_t pump_ms;
		int32_t on_exit, separate_charge_port, diode_rating_ma;
	} switches;
	struct {
		char line[CONFIG_TEXT_MAX];
		int32_t resistor_mohm;
	} precharge;
	struct terminal_config {
		char file[CONFIG_TEXT_MAX];
		int32_t divider_permille;
		char enable_line[CONFIG_TEXT_MAX];
		int32_t probe_ms;
	} terminal;
	struct {
		char file[CONFIG_TEXT_MAX];
		int32_t role;
	} thermometers[CONFIG_THERMOMETERS_MAX];
	struct board_config {
		char present_line[CONFIG_TEXT_MAX], comms_line[CONFIG_TEXT_MAX];
		char power_hold_line[CONFIG_TEXT_MAX], heartbeat_line[CONFIG_TEXT_MAX];
		char button_line[CONFIG_TEXT_MAX], led_lines[CONFIG_LEDS][CONFIG_TEXT_MAX];
	} board;
	struct {
		int32_t power_off;
	} ship;
	struct {
		char directory[CONFIG_TEXT_MAX];
		int32_t max_mb;
	} store;
	struct gauge_config {
		int32_t chip;
		char device[CONFIG_TEXT_MAX];
		int32_t current_scale, divider_permille, shunt_uohm;
		char model[CONFIG_TEXT_MAX];
		int32_t weak_percent, leak_permille;
	} gauge;
	struct rtu_config {
		char device[CONFIG_TEXT_MAX];
		int32_t address;
		int32_t baud;
		int32_t parity;
		int32_t stop_bits;
		int32_t direction;
		int32_t writes;
	} rtu;
	struct tcp_config {
		int32_t port;
		char listen[CONFIG_TEXT_MAX];
		int32_t idle_s, writes;
	} tcp;
	struct {
		int32_t positive;
	} sunspec;
	struct can_config {
		char interface[CONFIG_TEXT_MAX];
		int32_t dialect;
		char maker[CONFIG_TEXT_MAX];
		int32_t positive;
	} can;
	struct {
		char interface[CONFIG_TEXT_MAX];
		int32_t node;
	} can_native;
	struct {
		char mains_line[CONFIG_TEXT_MAX], mains_file[CONFIG_TEXT_MAX];
	} ups;
	struct {
		char socket[CONFIG_TEXT_MAX];
	} nut;
	struct uart_config {
		char device[CONFIG_TEXT_MAX];
		int32_t manual;
		int32_t cell_offset_mv, pack_offset_mv;
	} uart;
	struct rack_config {
		int32_t sharing_percent, silent_ms;
		struct rtu_config line; /* to the members */
	} rack;
	struct member_config {
		char name[CONFIG_NAME_MAX + 1], host[CONFIG_HOST_MAX + 1];
		int32_t port, address;
	} members[MEMBERS_MAX];
	struct {
		int32_t simulated;
		char socket[CONFIG_TEXT_MAX];
	} simulator;

	/* Where each row of the option table was set; line 0 if nowhere. */
	struct origin {
		const char *file;
		unsigned line;
	} origins[CONFIG_OPTIONS_MAX];
	bool parsed[CONFIG_OPTIONS_MAX];
	const char *path;
	struct pack_id id;
	bool is_rack; /* of other packs, with no chip or switch of its own */
};

/* What is wrong with a configuration, a line each: the place, the value and the cure. */
struct complaints {
	unsigned count;
	char text[4096];
};

/*
 * Reads a file and its drop-ins, and checks each value by itself. path must outlive *ret. False if it
 * complained, in which case *ret has the values that were sound, and zeros for the rest.
 */
MUST_CHECK bool config_read(const char *path, struct config *ret, struct complaints *complaints);

/* The same for the pack of this id, wherever the file is. NULL goes by the file's place. */
MUST_CHECK bool config_read_as(const struct pack_id *id, const char *path, struct config *ret,
                               struct complaints *complaints);

/* The same for a text, as config_to_text() gives it. name: for the complaints. */
MUST_CHECK bool config_parse(const char *text, const char *name, struct config *ret,
                             struct complaints *complaints);

/* Sets one option as a line of a file would, but over any earlier value. False if it complained. */
bool config_set(struct config *config, const char *section, const char *key, const char *value,
                struct origin origin, struct complaints *complaints);

/* Checks the values against each other. What only a chip's driver knows is left to afe_check_config(). */
void config_check(const struct config *config, struct complaints *complaints);

/* Complains of whatever differs, and is not among the limits that a running bmsd can take. */
void config_check_reload(const struct config *running, const struct config *fresh,
                         struct complaints *complaints);

/* Writes only numbers, so other threads may be reading the texts meanwhile. */
void config_take_limits(struct config *config, const struct config *from);

/* config->core, and what follows for the core from the other sections. */
struct core_settings config_core_settings(const struct config *config);
unsigned config_thermometer_count(const struct config *config);
unsigned config_member_count(const struct config *config);

/* A rack reads this many registers of each member, from 0. */
#define MEMBER_REGISTERS 100

/* How long one member of a rack gets on a serial line: the two frames, and the time to turn round. */
static inline int32_t member_poll_ms(const struct rtu_config *line)
{
	return (2 * MEMBER_REGISTERS + 21) * (9 + (line->parity != PARITY_NONE) + line->stop_bits) * 1000 /
	               line->baud +
	       100;
}

/* Whether enough was read to reach the switches, whatever else is wrong. */
bool config_reaches_switches(const struct config *config);

/* Writes every option, in a form that config_read() takes back. */
void config_write(const struct config *config, FILE *stream);
char *config_to_text(const struct config *config); /* the caller frees it; NULL if memory ran out */

static inline bool config_has_terminal(const struct config *config)
{
	return config->terminal.file[0] || config->current.terminal_channel;
}

static inline bool config_has_contactors(const struct config *config)
{
	return config->switches.wiring == WIRING_CONTACTORS;
}

/* Whether the chip's own FET pins have a say in the paths. */
static inline bool wiring_has_afe(enum wiring wiring)
{
	return wiring == WIRING_AFE || wiring == WIRING_AFE_AND_GPIO;
}

static inline bool config_is_simulated(const struct config *config)
{
	return config->simulator.simulated || config->simulator.socket[0];
}

/* Adds "FILE:LINE: [section] key = value " and the rest. field points into config. */
void config_complain(const struct config *config, const void *field, struct complaints *complaints,
                     const char *format, ...) PRINTF_LIKE(4, 5);

/* "[section] key = value (line N)", to name a second option within a complaint. */
struct config_mention {
	char text[2 * CONFIG_TEXT_MAX];
};
struct config_mention config_mention(const struct config *config, const void *field);

/* Complains of the first if the two are one. Both point into config. */
void config_need_own_port(const struct config *config, const char *device, const char *other,
                          struct complaints *complaints);
