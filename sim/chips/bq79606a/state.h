/* The state of the BQ79606A emulator. Cells and GPIOs count from 0 here. */
#pragma once

#include "sim/chips/bq79606a.h"
#include "sim/chips/bq79606a/map.h"

#define COMMAND_MAX 14U
#define REPLY_OVERHEAD 6U
#define REPLY_MAX (REPLY_OVERHEAD + 128U)
#define SENT_MAX 16384U
#define REPLIES_MAX 2048U
#define CRC_CHECK_US (2 * US_PER_MS)
#define TSREF_SETTLE_US (2 * US_PER_MS)
#define TSREF_MV 2500.0
#define TWARN_C 115.0
#define TSD_C 123.0 /* the cool end of its range */

enum power {
	SHUTDOWN,
	STARTING, /* reset, and not yet ACTIVE */
	SLEEP,
	ACTIVE,
};

enum port {
	COMH,
	COML,
};

enum tone {
	TONE_ROUSE, /* SLEEPtoACTIVE */
	TONE_SHUTDOWN,
	TONE_WAKE,
};

/* Each holds a time, or NEVER. Conversions need none, as they are worked out when something depends on them.
 */
enum timer {
	TIMER_TONE,
	TIMER_READY,
	TIMER_POWER_DOWN,
	TIMER_SHORT,
	TIMER_LONG,
	TIMER_CRC,
	TIMER_COMPARE,
	TIMER_BALANCE,
	TIMER_FAULT_TONE,
	TIMER_HEARTBEAT,
	TIMER_COUNT,
};

/* The sense pins, as offsets from the cell terminals that they are wired to. */
struct pins {
	double offset_mv[CHANNELS + 1];
	uint64_t drifted_to_us;
	bool drifting;
	unsigned open;
	unsigned pulled;     /* by a sink or the source */
	unsigned recovering; /* no longer pulled, but shifted until recovered_us */
	uint64_t recovered_us;
};

struct cell_adc {
	uint64_t enabled_us[CHANNELS];
	uint64_t due_us;
	uint64_t converted_us;
	uint64_t conversion_us;
	uint64_t period_us; /* 0 for a single conversion */
	unsigned channels;
	unsigned corner;
	unsigned count;
	double mv[CHANNELS], filtered_mv[CHANNELS], die_c; /* put into registers only when those are read */
	bool ready;
	bool busy;
	bool ever_started;
};

/* The share of the low-pass filter's state that outlives some conversions. */
struct decay {
	unsigned corner;
	uint64_t conversions;
	double share;
};

struct aux_adc {
	uint64_t due_us;
	uint64_t started_us;
	uint64_t slot_us; /* rounded up */
	unsigned done;
	uint64_t gpio1_us;
	unsigned waiting; /* AUX_ADC_CTRL1 to 3, from the low byte up */
	bool ready;
};

/* OV and UV, or UT and OT: a limit on each side, on six channels that are looked at in turn. */
struct window {
	bool on;
	unsigned channels;
	double high, low; /* mV, or % of TSREF */
	uint64_t deglitch_us;
	uint64_t started_us;
	uint64_t due_us[CHANNELS];
	unsigned above, below;
};

struct balancer {
	bool running, paused, finished;
	unsigned config;
	double floor_mv;
	unsigned waiting; /* the cells that have not ended */
	unsigned bank;
	uint64_t left_us[CHANNELS];
	uint64_t duty_us, duty_left_us;
	uint64_t counted_to_us;
	unsigned manual;
	bool manual_in_pause;
	unsigned switches;
};

/* What arrives on the FAULT pair from above, and since when; NEVER for what does not. */
struct fault_input {
	uint64_t tone_since_us;
	uint64_t beats_since_us;
	uint64_t silent_since_us;
};

/* All that a reset wipes. */
struct core {
	uint8_t regs[REGISTER_COUNT];
	uint8_t latched[RESULTS_END - RESULTS]; /* low bytes, as of the last read of their high bytes */
	unsigned baud;
	unsigned ports; /* laid out as in DAISY_CHAIN_STAT */
	uint64_t hears_from_us[2];
	uint64_t crc_done_us;
	uint64_t tsref_on_us;
	bool owes_reply;
	unsigned trips_written, trips_read;
	struct cell_adc cells;
	struct aux_adc aux;
	struct window ovuv, otut;
	struct balancer balancer;
	struct fault_input fault_input;
};

struct device {
	struct bq79606a_emu *emu;
	unsigned index;
	unsigned cells;
	uint64_t timers[TIMER_COUNT];

	enum power power;
	enum power next_power; /* at TIMER_POWER_DOWN */
	enum tone tone;        /* what arrives at TIMER_TONE */
	enum port tone_port;   /* and by which port it would leave */
	bool relays;           /* relay_tone goes on at TIMER_READY */
	enum tone relay_tone;
	enum port relay_port;
	uint64_t relay_us;
	uint64_t powered_us;
	bool overheated, shut_by_pin, comh_rx_off, comh_rx_claimed;

	bool dead, cut, stuck; /* the habits, as of the last inputs */
	double cell_mv[CHANNELS];
	double thermistor_ohm[CHANNELS];
	struct pins pins;
	struct core core;

	uint64_t cell_read_us[CHANNELS];
	uint64_t gpio1_read_us;
	unsigned trip_writes; /* so that a reply from before the last one proves nothing */
};

struct sent_byte {
	uint64_t end_us;
	unsigned baud;
	uint8_t value;
};

/* The results that a reply carries, and when they were converted. */
struct evidence {
	unsigned cells;
	uint64_t cells_us;
	uint64_t gpio1_us; /* 0 if it has none */
	unsigned trips, trip_writes;
};

/* Byte i has arrived (offset + i + 1) * byte_ns after start_us. */
struct reply {
	uint64_t start_us;
	unsigned offset, byte_ns, baud;
	unsigned length, taken;
	unsigned device;
	struct evidence evidence;
	uint8_t bytes[REPLY_MAX];
};

struct uart {
	bool deaf;
	uint64_t hears_from_us;
	uint8_t command[COMMAND_MAX];
	unsigned command_length;

	uint64_t written_us;
	uint64_t bytes_moved; /* without those of replies that are not yet taken */
	unsigned first_sent, sent_count;
	unsigned first_reply, reply_count;
	struct sent_byte sent[SENT_MAX];
	struct reply replies[REPLIES_MAX];
};

struct bq79606a_emu {
	struct bq79606a_emu_part part;
	struct bq79606a_emu_habits habits;
	double die_c, bleed_drop_mv;
	uint16_t crc_table[256];
	struct decay last_decay;

	uint64_t now_us;
	uint64_t due_us; /* the earliest of the devices' timers and pin_due_us */
	bool wake_low;
	uint64_t wake_fell_us, pin_due_us;
	bool fault_wire_stale;
	bool just_addressed;

	struct device devices[BQ79606A_EMU_DEVICES_MAX];
	struct uart uart;
};
