/* Every register that the driver relies on, since a board's OTP may hold anything; written, and read back. */
#include "afe/bq79606a/chain.h"

#define TRIES 3
#define ADC_SETTLE_US (5 * US_PER_MS) /* also covers TSREF, and the registers' CRC */
#define FIRST_RESULT_US (2 * US_PER_MS)

#define THRESHOLD_STEP_MV 25
#define OV_BASE_MV 2000
#define UV_BASE_MV 700
#define OT_BASE_PERCENT 20
#define OT_CODES 16
#define UT_COLDEST 0x0F
#define OT_MARGIN_MDEGC 5000 /* its steps and its error each come to two degrees */

#define IMAGE_BYTES (REG_CB_CS_CTRL + 1)

static const struct block {
	unsigned first, end;
} blocks[] = {
	{ REG_MASKS, REG_MASKS_END },
	{ REG_COMM_CTRL, REG_SETTINGS_END },
	{ REG_CELL_ADC_CTRL, REG_CB_SW_EN + 1 },
	{ REG_VC_CS_CTRL, REG_CB_CS_CTRL + 1 },
};

struct image {
	uint8_t regs[IMAGE_BYTES];
};

/* Each backstop is rounded towards bmsd's own limit. */
struct afe_trips chain_trips(const struct config *config)
{
	struct afe_trips trips = afe_wanted_trips(config);

	trips.overvoltage_mv =
		(int32_t)divide_down(trips.overvoltage_mv, THRESHOLD_STEP_MV) * THRESHOLD_STEP_MV;
	trips.undervoltage_mv =
		(int32_t)divide_up(trips.undervoltage_mv, THRESHOLD_STEP_MV) * THRESHOLD_STEP_MV;
	trips.short_circuit_delay_us = CURRENT_WINDOW_US;
	return trips;
}

/* The coolest that lies a margin beyond bmsd's own limit. -1 if the divider puts none there. */
static int hot_code(const struct config *config)
{
	int32_t least_mdegc = config->core.levels[FAULT_DISCHARGE_OVERTEMPERATURE].trip + OT_MARGIN_MDEGC;

	for (int code = OT_CODES - 1; code >= 0; code--)
		if (chain_temperature(&config->chain, (OT_BASE_PERCENT + code) / 100.0).value >= least_mdegc)
			return code;
	return -1;
}

unsigned chain_comm_ctrl(const struct chain *chain)
{
	return COMM_USUAL | (chain->config->chain.fault_wire ? COMM_FAULT_TONE_EN : 0);
}

unsigned chain_base_ports(const struct chain *chain, enum side side)
{
	return (side == SIDE_NEAR ? DAISY_HIGH_PORT : DAISY_LOW_PORT) |
	       (chain->config->chain.fault_wire && chain->layout.devices > 1 ? DAISY_FAULT_RX : 0);
}

static void describe_measuring(const struct chain *chain, unsigned cells, uint8_t *regs)
{
	struct afe_trips trips = chain_trips(chain->config);
	unsigned thermistors = cells ? chain->layout.thermistors : 0, gpios = BIT(thermistors) - 1;
	int hot = hot_code(chain->config);

	/* Unused inputs are converted too, to show a cell that is not in the configuration. */
	regs[REG_CELL_ADC_CTRL] = cells ? BIT(CHANNELS) - 1 : 0;
	regs[REG_CELL_ADC_CONF1] = 0x62; /* the slowest and quietest conversion */
	regs[REG_CELL_ADC_CONF2] = 0x08; /* one after the other */

	/* In volts, and TSREF beside them: the scale of the ratiometric mode is not confirmed. */
	regs[REG_AUX_ADC_CONF] = 0x0C;
	regs[REG_GPIO_ADC_CONF] = BIT(CHANNELS) - 1;
	regs[REG_AUX_ADC_CTRL1] = (uint8_t)(gpios << 4);
	regs[REG_AUX_ADC_CTRL2] = (uint8_t)(gpios >> 4);
	regs[REG_AUX_ADC_CTRL3] = BIT(1);
	for (unsigned i = 0; i < CHANNELS; i++)
		regs[REG_GPIO1_CONF + i] =
			i < thermistors ? 0x20 : 0x30; /* the pull-down would skew an NTC */

	regs[REG_OVUV_CTRL] = (uint8_t)(BIT(cells) - 1);
	regs[REG_OV_THRESH] = (uint8_t)((trips.overvoltage_mv - OV_BASE_MV) / THRESHOLD_STEP_MV);
	regs[REG_UV_THRESH] = (uint8_t)((trips.undervoltage_mv - UV_BASE_MV) / THRESHOLD_STEP_MV);
	regs[REG_COMP_DG] = 0x0F;

	/* The cold comparator reaches no lower than about freezing, where a pack may still discharge. */
	regs[REG_OTUT_CTRL] = (uint8_t)(hot < 0 ? 0 : gpios);
	regs[REG_OTUT_THRESH] = (uint8_t)(max_i64(hot, 0) << 4 | UT_COLDEST);
	regs[REG_UT_MASK] = BIT(CHANNELS) - 1;
}

static struct image image_of(const struct chain *chain, unsigned device)
{
	bool has_fault_wire = chain->config->chain.fault_wire, is_last = device + 1 == chain->layout.devices;
	struct image image = { 0 };
	uint8_t *regs = image.regs;

	describe_measuring(chain, chain->devices[device].cells, regs);
	memset(regs + REG_CB_CONFIG, CB_IN_SECONDS, 1 + CHANNELS);
	regs[REG_COMM_TO] = 0x2B; /* a flag after 2 s without us, and shutdown after 10 s */
	regs[REG_COMM_CTRL] = (uint8_t)chain_comm_ctrl(chain);
	regs[REG_DAISY_CHAIN_CTRL] =
		(uint8_t)(device == 0
	                          ? chain_base_ports(chain, SIDE_NEAR)
	                          : DAISY_HIGH_PORT | DAISY_LOW_PORT | (has_fault_wire ? DAISY_FAULT_TX : 0) |
	                                    (has_fault_wire && !is_last ? DAISY_FAULT_RX : 0));

	/* Each turn of the base changes a register that its CRC covers. */
	if (device == 0 && chain->reached[SIDE_FAR])
		regs[REG_SYS_FAULT2_MASK] = SYS2_CUST_CRC;
	return image;
}

/* Returns the devices that hold something else, or do not say. */
static uint64_t differing(struct chain *chain, struct block block, const struct image *images)
{
	uint64_t wrong = 0;
	struct replies replies;

	chain_read(chain, block.first, block.end - block.first, &replies);
	for (unsigned device = 0; device < chain->layout.devices; device++)
		if (!(replies.from & ONE(device)) ||
		    memcmp(replies.data[device], images[device].regs + block.first,
		           block.end - block.first) != 0)
			wrong |= ONE(device);
	return wrong & chain_reached(chain);
}

/* wrong: the devices that are known to need it. */
static bool mend_block(struct chain *chain, struct block block, const struct image *images, uint64_t wrong)
{
	for (unsigned i = 0; i < TRIES && (i == 0 || wrong); i++) {
		for (unsigned device = 0; device < chain->layout.devices; device++)
			if (wrong & chain_reached(chain) & ONE(device))
				chain_write(chain, device, block.first, images[device].regs + block.first,
				            block.end - block.first);
		wrong = differing(chain, block, images);
	}
	return !wrong;
}

/* What the middle device needs goes to all, and their own to those that differ. */
static bool write_block(struct chain *chain, struct block block, const struct image *images)
{
	const uint8_t *usual = images[chain->layout.devices / 2].regs + block.first;
	size_t length = block.end - block.first;
	uint64_t others = 0;

	chain_write_all(chain, block.first, usual, length);
	for (unsigned device = 0; device < chain->layout.devices; device++)
		others |= memcmp(images[device].regs + block.first, usual, length) != 0 ? ONE(device) : 0;
	return mend_block(chain, block, images, others);
}

/* Not by broadcast: a base that is told it is a stack device drops all that follow. */
static bool write_roles(struct chain *chain, struct image *images)
{
	unsigned near = chain->reached[SIDE_NEAR], far = chain->reached[SIDE_FAR];
	uint64_t tops = (near > 1 || !far ? ONE(near - 1) : 0) | (far ? ONE(chain->layout.devices - far) : 0);

	for (unsigned device = 0; device < chain->layout.devices; device++)
		images[device].regs[REG_CONFIG] = (uint8_t)((device ? CONFIG_STACK_DEV : 0) |
		                                            (tops & ONE(device) ? CONFIG_TOP_STACK : 0));
	return mend_block(chain, (struct block){ REG_CONFIG, REG_CONFIG + 1 }, images, tops);
}

static bool write_control(struct chain *chain, unsigned enables, unsigned go)
{
	struct replies replies;

	for (unsigned i = 0; i < TRIES; i++) {
		uint64_t right = 0;

		chain_write_all_byte(chain, REG_CONTROL2, enables | go);
		chain_read(chain, REG_CONTROL2, 1, &replies);
		for (unsigned device = 0; device < chain->layout.devices; device++)
			right |= replies.from & ONE(device) && replies.data[device][0] == enables
			                 ? ONE(device)
			                 : 0;
		if (right == chain_reached(chain))
			return true;
	}
	return false;
}

/* From then on each device watches its own settings, and flags any change. */
static bool seal(struct chain *chain, struct image *images)
{
	struct replies replies;

	chain_read(chain, REG_CUST_CRC_RSLT, 2, &replies);
	if (replies.from != chain_reached(chain))
		return false;
	for (unsigned device = 0; device < chain->layout.devices; device++)
		if (replies.from & ONE(device))
			memcpy(images[device].regs + REG_CUST_CRC, replies.data[device], 2);
	return write_block(chain, (struct block){ REG_CUST_CRC, REG_CUST_CRC + 2 }, images);
}

void chain_clear_faults(struct chain *chain)
{
	uint8_t all[REG_FAULT_RESETS_END - REG_FAULT_RESETS];

	memset(all, 0xFF, sizeof(all));
	chain_write_all(chain, REG_FAULT_RESETS, all, sizeof(all));
	line_send(&chain->line);
}

bool chain_configure(struct chain *chain)
{
	struct image images[CHAIN_DEVICES_MAX];

	for (unsigned device = 0; device < chain->layout.devices; device++)
		images[device] = image_of(chain, device);
	bool sound = write_roles(chain, images);

	/* The comparators take their thresholds only as they are turned on. */
	sound = sound && write_control(chain, CONTROL2_PREPARED, 0);
	for (size_t i = 0; i < ARRAY_LEN(blocks) && sound; i++)
		sound = write_block(chain, blocks[i], images);
	if (!sound)
		return false;
	line_wait(&chain->line, ADC_SETTLE_US);
	if (!seal(chain, images) ||
	    !write_control(chain, CONTROL2_RUNNING, CONTROL2_CELL_ADC_GO | CONTROL2_BAL_GO))
		return false;
	line_wait(&chain->line, FIRST_RESULT_US);
	chain_clear_faults(chain);

	chain->burst = (struct burst){ .stopped_us = hal_now_us(chain->hal) };
	chain->must_configure = chain->lost_settings = false;
	chain->just_configured = true;
	chain->visit_us = 0;
	chain->afe.facts.trips = chain_trips(chain->config);
	chain->afe.facts.trips_applied = true;
	return true;
}
