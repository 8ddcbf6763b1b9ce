#include "daemon/bank/pollers.h"

#include <string.h>

#include "daemon/modbus/serial.h"
#include "lib/base/system.h"
#include "lib/base/text.h"
#include "lib/base/thread.h"
#include "lib/status/values.h"

#define STACK_BYTES ((size_t)256 * 1024)
#define ROUND_US (500 * US_PER_MS)
#define TCP_ANSWER_MS 1000

/* More than the silence that ends a frame, at any rate. */
#define LINE_REST_US (35 * US_PER_MS)

static void note(struct pollers *pollers, unsigned index, const uint16_t *registers, int error)
{
	const struct register_def *uptime = &value_find("uptime_s")->modbus;
	struct poll *poll = &pollers->polls[index];

	pthread_mutex_lock(&pollers->lock);
	poll->failures = error ? poll->failures + 1 : 0;
	poll->error = error;
	if (!error) {
		/* A converter may go on serving what it last heard. */
		if (!poll->moved_us ||
		    register_value(uptime, registers) != register_value(uptime, poll->registers))
			poll->moved_us = monotonic_us();
		memcpy(poll->registers, registers, sizeof(poll->registers));
	}
	pthread_mutex_unlock(&pollers->lock);
}

/* With no time-out between bytes, the one for the answer covers all of it. Returns an error, or 0. */
static int limit_waiting(modbus_t *modbus, int32_t ms)
{
	if (modbus_set_byte_timeout(modbus, 0, 0) < 0 ||
	    modbus_set_response_timeout(modbus, (uint32_t)ms / 1000, (uint32_t)ms % 1000 * 1000) < 0)
		return errno;
	return 0;
}

static int ask(struct pollers *pollers, modbus_t *modbus, unsigned index)
{
	uint16_t registers[MEMBER_REGISTERS];
	int error = 0;

	if (modbus_set_slave(modbus, pollers->config->members[index].address) < 0 ||
	    modbus_read_input_registers(modbus, 0, MEMBER_REGISTERS, registers) < 0)
		error = errno;
	note(pollers, index, registers, error);
	return error;
}

static void rest_until(uint64_t due_us)
{
	uint64_t now_us = monotonic_us();

	sleep_us(due_us > now_us ? due_us - now_us : 0);
}

/* After any failure it connects anew, so that no late answer is taken for the next. */
static void talk_to_host(struct pollers *pollers, unsigned index)
{
	const struct member_config *member = &pollers->config->members[index];
	CLEANUP(modbus_end)
	modbus_t *modbus = modbus_new_tcp_pi(member->host, fixed_exact(member->port, 0).text);

	int error = modbus ? limit_waiting(modbus, TCP_ANSWER_MS) : errno;
	if (!error && modbus_connect(modbus) < 0)
		error = errno == EINPROGRESS ? ETIMEDOUT : errno;
	if (error)
		note(pollers, index, NULL, error);
	for (uint64_t began_us = monotonic_us(); !error && !ask(pollers, modbus, index);
	     began_us = monotonic_us())
		rest_until(began_us + ROUND_US);
}

/* False if the port itself has failed, which libmodbus tells apart only by the error. */
static bool go_round_line(struct pollers *pollers, modbus_t *modbus, int error)
{
	const struct config *config = pollers->config;

	for (unsigned i = 0; i < config_member_count(config); i++) {
		if (config->members[i].host[0])
			continue;
		if (error) {
			note(pollers, i, NULL, error);
			continue;
		}
		modbus_flush(modbus);
		error = ask(pollers, modbus, i);
		if (error == ETIMEDOUT || error >= MODBUS_ENOBASE)
			error = 0;
		sleep_us(LINE_REST_US);
	}
	return !error;
}

static void talk_on_line(struct pollers *pollers)
{
	const struct rtu_config *line = &pollers->config->rack.line;
	CLEANUP(modbus_end) modbus_t *modbus = NULL;

	int error = -modbus_open_line(line, &modbus).error;
	if (!error)
		error = limit_waiting(modbus, member_poll_ms(line) - (int32_t)(LINE_REST_US / US_PER_MS));
	for (uint64_t began_us = monotonic_us(); go_round_line(pollers, modbus, error);
	     began_us = monotonic_us())
		rest_until(began_us + ROUND_US);
}

static void *run(void *context)
{
	const struct poller *poller = context;

	pthread_setname_np(pthread_self(), "bmsd-member");
	for (;; sleep_us(ROUND_US)) {
		if (poller->all->config->members[poller->first].host[0])
			talk_to_host(poller->all, poller->first);
		else
			talk_on_line(poller->all);
	}
	return NULL;
}

int pollers_start(struct pollers *pollers, const struct config *config)
{
	bool has_line = false;
	int result = 0;

	pollers->config = config;
	pthread_mutex_init(&pollers->lock, NULL);
	for (unsigned i = 0; i < config_member_count(config) && result >= 0; i++) {
		bool on_line = !config->members[i].host[0];
		pthread_t thread;

		if (on_line && has_line)
			continue;
		has_line |= on_line;
		pollers->each[i] = (struct poller){ pollers, i };
		result = thread_start(&thread, STACK_BYTES, run, &pollers->each[i]);
		if (result >= 0)
			pthread_detach(thread);
	}
	return result;
}

void pollers_copy(struct pollers *pollers, struct poll ret[MEMBERS_MAX])
{
	pthread_mutex_lock(&pollers->lock);
	memcpy(ret, pollers->polls, sizeof(pollers->polls));
	pthread_mutex_unlock(&pollers->lock);
}
