#include "afe/current.h"

#include <stddef.h>
#include <stdlib.h>

#include "lib/base/numbers.h"

#define POSSIBLE_MV 2000000
#define OPEN_AGAIN_US US_PER_S

/* Frames carry no time. After a longer pause of ours, those that have waited may be of any age. */
#define BACKLOG_US (500 * US_PER_MS)
#define FRAMES_MAX 512 /* in one cycle, however many another node sends */

#define TERMINAL_STANDS_US (300 * US_PER_MS)

static const struct polling polling = {
	.period_us = 50 * US_PER_MS,
	.stands_us = 300 * US_PER_MS,
	.possible_min = -CURRENT_POSSIBLE_MA,
	.possible_max = CURRENT_POSSIBLE_MA,
	.impossible = "the sensor gives an impossible current",
};

/* The results of one cycle. */
struct batch {
	struct sample *sample;
	int64_t sum_ma;
	unsigned count;
	bool spoiled;
};

/* The scale comes before any rounding, since a Hall sensor's millivolt may be an ampere. */
static int read_scaled(struct attribute *attribute, double *ret)
{
	const struct current_sensor *sensor =
		(const void *)((const char *)attribute - offsetof(struct current_sensor, file.attribute));
	int result = attribute_read(attribute, ret);

	*ret *= sensor->config->current.scale_permille / 1000.0;
	return result;
}

void current_sensor_init(struct current_sensor *sensor, const struct config *config, struct hal *hal)
{
	*sensor = (struct current_sensor){ .config = config, .hal = hal, .valid_us = hal_now_us(hal) };
	polled_init(&sensor->file, hal, config->current.file, &polling);
	sensor->file.read = read_scaled;
}

static void stop_listening(struct current_sensor *sensor)
{
	if (sensor->listening)
		sensor->hal->ops->close(sensor->hal, &sensor->bus);
	sensor->listening = false;
}

void current_sensor_close(struct current_sensor *sensor)
{
	polled_close(&sensor->file);
	stop_listening(sensor);
}

static int32_t into_the_pack(const struct current_sensor *sensor, int32_t ma)
{
	return (int32_t)clamp_i64(sensor->config->current.positive == POSITIVE_CHARGING ? ma : -(int64_t)ma,
	                          -CURRENT_POSSIBLE_MA, CURRENT_POSSIBLE_MA);
}

static void watch_for_trips(struct current_sensor *sensor, int32_t ma, uint64_t lasting_us,
                            struct report *reports)
{
	const struct afe_config *trips = &sensor->config->afe;

	if (abs(ma) >= trips->short_circuit_ma)
		reports[FAULT_SHORT_CIRCUIT].what = "the current passed the short-circuit limit";
	if (ma >= trips->short_circuit_ma)
		reports[FAULT_CHARGE_OVERCURRENT] = reports[FAULT_SHORT_CIRCUIT]; /* which opens that path */
	sensor->overloaded_us = -ma >= trips->overcurrent_ma ? sensor->overloaded_us + lasting_us : 0;
	if (sensor->overloaded_us &&
	    sensor->overloaded_us >= (uint64_t)trips->overcurrent_delay_ms * US_PER_MS)
		reports[FAULT_DISCHARGE_OVERCURRENT].what = "the current stayed past the fast limit";
}

static void take_file(struct current_sensor *sensor, uint64_t now_us, struct batch *batch)
{
	struct polled *file = &sensor->file;

	polled_step(file, now_us);
	batch->spoiled = file->latest.quality == QUALITY_IMPOSSIBLE;
	if (batch->spoiled)
		sensor->trouble = file->trouble;
	if (file->latest.quality != QUALITY_VALID || file->latest_us == sensor->taken_us)
		return;

	int32_t ma = into_the_pack(sensor, file->latest.value);
	watch_for_trips(sensor, ma, min_u64(file->latest_us - sensor->taken_us, polling.stands_us),
	                batch->sample->reports);
	sensor->taken_us = file->latest_us;
	batch->sum_ma = ma;
	batch->count = 1;
}

static void note_trouble(struct current_sensor *sensor, const char *what, int error)
{
	sensor->trouble = (struct report){ what, sensor->config->current.interface, error };
}

static void take_current(struct current_sensor *sensor, const struct ivt_s_result *result,
                         struct batch *batch)
{
	struct report *reports = batch->sample->reports;
	int32_t ma = into_the_pack(sensor, result->value);

	/* A result beyond the sensor's range is no reading, but it is a short circuit all the same. */
	if (!result->broken)
		watch_for_trips(sensor, ma, IVT_S_PERIOD_US, reports);
	if (result->overcurrent && !result->broken)
		reports[ma > 0 ? FAULT_CHARGE_OVERCURRENT : FAULT_DISCHARGE_OVERCURRENT].what =
			"the IVT-S signals an overcurrent";
	if (result->broken || result->degraded) {
		note_trouble(sensor,
		             result->broken ? "the IVT-S reports an error of its own"
		                            : "the IVT-S is out of its range",
		             0);
		batch->spoiled = true;
		return;
	}
	batch->sum_ma += ma;
	batch->count++;
}

/* Returns by how much the channel's counter has gone on. The first result only sets it: it may be frozen. */
static unsigned follow_counter(struct ivt_s_track *track, unsigned counter)
{
	unsigned steps = track->counting ? (counter - track->counter) % 16 : 0;

	*track = (struct ivt_s_track){ true, counter };
	return steps;
}

static void take_result(struct current_sensor *sensor, const struct ivt_s_result *result,
                        struct afe_facts *facts, struct batch *batch)
{
	unsigned steps = follow_counter(&sensor->tracks[result->channel], result->counter);

	if (result->channel == IVT_S_CURRENT && steps == 0) {
		note_trouble(sensor, "the IVT-S's counter stands still", 0);
	} else if (result->channel == IVT_S_CURRENT) {
		facts->lost_samples += steps - 1;
		take_current(sensor, result, batch);
	} else if ((int32_t)result->channel == sensor->config->current.terminal_channel && steps &&
	           !result->broken && !result->degraded && llabs(result->value) <= POSSIBLE_MV) {
		sensor->terminal_mv = result->value;
		sensor->terminal_us = sensor->listened_us;
	}
}

static int start_listening(struct current_sensor *sensor, uint64_t now_us)
{
	const struct current_config *config = &sensor->config->current;

	sensor->retry_us = now_us + OPEN_AGAIN_US;
	sensor->listened_us = now_us;
	int result = sensor->hal->ops->can_open(sensor->hal, config->interface, (canid_t)config->id,
	                                        IVT_S_CHANNELS, &sensor->bus);
	sensor->listening = result >= 0;
	return result;
}

static void take_frames(struct current_sensor *sensor, uint64_t now_us, struct afe_facts *facts,
                        struct batch *batch)
{
	const struct current_config *config = &sensor->config->current;
	int heard = !sensor->listening && now_us >= sensor->retry_us ? start_listening(sensor, now_us) : 0;
	bool too_old = now_us - sensor->listened_us > BACKLOG_US;
	struct ivt_s_result result;
	struct can_frame frame;

	sensor->listened_us = now_us;
	for (unsigned i = 0; i < FRAMES_MAX && sensor->listening &&
	                     (heard = sensor->hal->ops->can_hear(sensor->hal, &sensor->bus, &frame)) > 0;
	     i++)
		if (!too_old && ivt_s_decode(&frame, (canid_t)config->id, config->little_endian, &result))
			take_result(sensor, &result, facts, batch);
	if (heard < 0) {
		note_trouble(sensor, "cannot listen to the IVT-S", heard);
		stop_listening(sensor);
	}
}

static void tell_terminal(const struct current_sensor *sensor, uint64_t now_us, struct sample *sample)
{
	bool fresh = sensor->terminal_us && now_us - sensor->terminal_us <= TERMINAL_STANDS_US;

	sample->terminal_mv =
		(struct measurement){ sensor->terminal_mv, fresh ? QUALITY_VALID : QUALITY_IMPOSSIBLE };
	if (!fresh)
		sample->reports[FAULT_TERMINAL_SENSOR] =
			(struct report){ "the IVT-S gives no good voltage on that channel",
			                 sensor->config->current.interface, 0 };
}

void current_sensor_sample(struct current_sensor *sensor, struct afe *afe, uint64_t now_us,
                           struct sample *sample)
{
	const struct config *config = sensor->config;
	uint64_t stale_us = stale_after_us(&afe->front_end.timing, config->core.stale_ms);
	struct batch batch = { .sample = sample };

	if (config->current.sensor == SENSOR_FILE)
		take_file(sensor, now_us, &batch);
	else
		take_frames(sensor, now_us, &afe->facts, &batch);
	if (config->current.terminal_channel)
		tell_terminal(sensor, now_us, sample);

	if (batch.count) {
		int32_t mean_ma = (int32_t)divide_nearest(batch.sum_ma, batch.count);

		sample->current_ma = (struct measurement){ mean_ma, QUALITY_VALID };
		if (sensor->has_counted)
			afe->facts.charge_nc +=
				mean_ma * (int64_t)min_u64(now_us - sensor->valid_us, BRIDGE_MAX_US);
		sensor->has_counted = true;
		sensor->valid_us = now_us;
		sensor->trouble = (struct report){ 0 };
	} else if (batch.spoiled) {
		sample->current_ma.quality = QUALITY_IMPOSSIBLE;
	}

	if (now_us - sensor->valid_us >= stale_us)
		sample->reports[FAULT_CURRENT_SENSOR] =
			sensor->trouble.what ? sensor->trouble
					     : (struct report){ "no result comes from the IVT-S",
			                                        config->current.interface, 0 };
}
