/* The two ways to the gauge. Either keeps every other program off it. */
#include <string.h>

#include "ctl/gauge/job.h"
#include "lib/base/system.h"

#define CALL_US (10 * US_PER_S)

/* Another bmsctl's look is over by then. */
#define BUSY_TRIES 30
#define BUSY_MS 100

struct port {
	struct gauge_port port; /* first, so that each converts to the other */
	sd_bus *bus;
	bool through_bmsd;
	struct status status;
	struct hal hal;
	struct bq34z100 gauge;
};

static void wait_ms(struct gauge_port *port, unsigned ms)
{
	(void)port;
	sleep_us(ms * US_PER_MS);
}

static bool take_the_bus(struct port *port, struct job *job)
{
	const struct config *config = job_config(job);
	int result = -EBUSY;

	if (!config)
		return false;
	port->hal = config->simulator.socket[0] ? hal_link(config->simulator.socket) : hal_kernel();
	bq34z100_init(&port->gauge, config, &port->hal);
	for (unsigned i = 0; i < BUSY_TRIES && result == -EBUSY; i++) {
		sleep_us(i ? BUSY_MS * US_PER_MS : 0);
		result = i2c_open(&port->gauge.device);
	}
	if (result == -EBUSY)
		return job_fail(
			job,
			"another program has the gauge: a bmsctl, a bmsd that is not on the system bus, or the kernel's bq27xxx driver.");
	if (result >= 0)
		return true;
	job_fail(job, "bmsd is not running, and %s cannot be used: %s.", config->gauge.device,
	         strerror(-result));
	job->failure = result == -EACCES ? EXIT_NOT_ALLOWED : EXIT_NO_DAEMON;
	return false;
}

static bool take(struct gauge_port *base, struct job *job)
{
	struct port *port = (struct port *)base;
	CLEANUP(sd_bus_error_free) sd_bus_error error = SD_BUS_ERROR_NULL;
	int result = 0;

	port->through_bmsd = false;
	port->bus = sd_bus_flush_close_unref(port->bus);
	if (sd_bus_open_system(&port->bus) < 0 || sd_bus_set_method_call_timeout(port->bus, CALL_US) < 0)
		return take_the_bus(port, job);
	for (unsigned i = 0;
	     i == 0 || (i < BUSY_TRIES && sd_bus_error_has_name(&error, BUS_ERROR_GAUGE_TAKEN)); i++) {
		sleep_us(i ? BUSY_MS * US_PER_MS : 0);
		sd_bus_error_free(&error);
		result = sd_bus_call_method(port->bus, bus_name_of(pack_chosen()->text).text, BUS_PATH,
		                            BUS_INTERFACE, "BorrowGauge", &error, NULL, "");
	}
	if (sd_bus_error_has_name(&error, SD_BUS_ERROR_SERVICE_UNKNOWN))
		return take_the_bus(port, job);

	port->through_bmsd = result >= 0;
	if (result < 0)
		job->failure = client_explain(result, &error);
	return result >= 0;
}

static void give_back(struct gauge_port *base)
{
	struct port *port = (struct port *)base;

	/* If this fails, bmsd takes the gauge back as we leave the bus. */
	if (port->through_bmsd)
		sd_bus_call_method(port->bus, bus_name_of(pack_chosen()->text).text, BUS_PATH, BUS_INTERFACE,
		                   "ReturnGauge", NULL, NULL, "");
	else
		bq34z100_close(&port->gauge);
}

static int transfer(struct gauge_port *base, struct gauge_transfer *transfer)
{
	struct port *port = (struct port *)base;
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *call = NULL, *answer = NULL;
	const void *bytes;
	size_t length;
	int32_t result;

	if (!port->through_bmsd)
		return bq34z100_carry(&port->gauge, transfer);
	if (sd_bus_message_new_method_call(port->bus, &call, bus_name_of(pack_chosen()->text).text, BUS_PATH,
	                                   BUS_INTERFACE, "GaugeTransfer") < 0 ||
	    sd_bus_message_append(call, "y", transfer->address) < 0 ||
	    sd_bus_message_append_array(call, 'y', transfer->out, transfer->out_len) < 0 ||
	    sd_bus_message_append(call, "y", (uint8_t)transfer->in_len) < 0 ||
	    sd_bus_call(port->bus, call, 0, NULL, &answer) < 0 ||
	    sd_bus_message_read(answer, "i", &result) < 0 ||
	    sd_bus_message_read_array(answer, 'y', &bytes, &length) < 0 || length != transfer->in_len)
		return -ECONNRESET;
	if (length)
		memcpy(transfer->in, bytes, length);
	return result;
}

static const struct status *pack(struct gauge_port *base)
{
	struct port *port = (struct port *)base;

	return port->through_bmsd && bus_get_status(port->bus, pack_chosen()->text, NULL, &port->status) >= 0
	               ? &port->status
	               : NULL;
}

volatile sig_atomic_t gauge_interrupted;

static void note_signal(int number)
{
	gauge_interrupted = number;
}

/* A signal ends it only once the gauge has been sealed again. A second one ends it at once. */
enum exit_code verb_gauge(int argc, char **argv)
{
	static struct port port = { .port = { take, give_back, transfer, wait_ms, pack } };
	static const int endings[] = { SIGINT, SIGTERM, SIGHUP, SIGPIPE };

	for (size_t i = 0; i < ARRAY_LEN(endings); i++)
		sigaction(endings[i],
		          &(struct sigaction){ .sa_handler = note_signal, .sa_flags = (int)SA_RESETHAND },
		          NULL);

	enum exit_code code = gauge_run(&port.port, argc, argv);
	sd_bus_flush_close_unref(port.bus);
	if (gauge_interrupted)
		raise(gauge_interrupted);
	return code;
}
