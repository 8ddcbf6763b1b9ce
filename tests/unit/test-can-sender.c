/* When a set's frames go, and what is in them. The bus is a stand-in that acknowledges when told to. */
#include <sys/eventfd.h>
#include <time.h>

#include "daemon/can/sender.h"
#include "lib/base/system.h"
#include "tests/unit/support.h"

#define NAME_ID 0x35E
#define LIMITS_ID 0x351

static struct config config;
static struct status status;
static struct hub hub;
static struct can_sender sender;

static struct can_frame queue[32];
static size_t queued, acknowledged;
static int news_fd;
static uint64_t now_us;

int __wrap_clock_gettime(clockid_t clock, struct timespec *ret)
{
	*ret = timespec_of_us(now_us);
	return 0;
}

int __wrap_can_open(const struct can_port *port)
{
	return news_fd = eventfd(0, EFD_SEMAPHORE | EFD_NONBLOCK);
}

int __wrap_can_send(const struct can_port *port, int fd, const struct can_frame *frame)
{
	assert_true(queued < ARRAY_LEN(queue));
	queue[queued++] = *frame;
	return 1;
}

int __wrap_can_listen(int fd, canid_t *ret)
{
	eventfd_t one;

	assert_int_equal(eventfd_read(fd, &one), 0);
	*ret = queue[acknowledged++].can_id;
	return CAN_SENT;
}

static void inverter_takes_everything(void)
{
	while (acknowledged < queued) {
		assert_int_equal(eventfd_write(news_fd, 1), 0);
		assert_int_equal(sd_event_run(hub.event, 0), 1);
	}
}

static void tick(void)
{
	now_us += US_PER_S;
	can_sender_tick(&sender);
}

static int set_up(void **state)
{
	config = PROFILE("lfp-15s", "can.dialect=pylontech", NULL);
	status = (struct status){ .state = STATE_IDLE, .comms_enabled = true, .pack_mv = 49960 };
	status.paths[PATH_CHARGE].limit_ma = 11200;
	hub = (struct hub){ .config = &config, .status = &status };
	queued = acknowledged = 0;
	can_sender_init(&sender, &hub, VOICE_INVERTER);
	return sd_event_new(&hub.event) < 0;
}

static int tear_down(void **state)
{
	can_sender_close(&sender);
	sd_event_unref(hub.event);
	return 0;
}

static void assert_charge_limit(const struct can_frame *frame, int deci_amperes)
{
	assert_int_equal(frame->can_id, LIMITS_ID);
	assert_int_equal(frame->data[2] | frame->data[3] << 8, deci_amperes);
}

static void only_names_wait_on_a_dead_bus(void **state)
{
	for (size_t i = 0; i < 3; i++) {
		tick();
		assert_int_equal(queued, i + 1);
		assert_int_equal(queue[i].can_id, NAME_ID);
	}
	assert_contains(hub.reports[FAULT_CAN_DOWN].what, "no other node");

	inverter_takes_everything();
	assert_int_equal(queued, 2 + 6);
	assert_charge_limit(&queue[3], 112);
	assert_null(hub.reports[FAULT_CAN_DOWN].what);
}

static void a_set_that_has_waited_carries_the_limits_of_now(void **state)
{
	tick();
	now_us += 500 * US_PER_MS;
	status.paths[PATH_CHARGE].limit_ma = 0;
	inverter_takes_everything();
	assert_charge_limit(&queue[1], 0);
}

static void a_set_is_dropped_when_the_next_is_nearly_due(void **state)
{
	tick();
	now_us += 800 * US_PER_MS;
	inverter_takes_everything();
	assert_int_equal(queued, 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(only_names_wait_on_a_dead_bus, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_set_that_has_waited_carries_the_limits_of_now, set_up,
		                                tear_down),
		cmocka_unit_test_setup_teardown(a_set_is_dropped_when_the_next_is_nearly_due, set_up,
		                                tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
