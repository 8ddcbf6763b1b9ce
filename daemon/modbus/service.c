#include "daemon/modbus/service.h"

#include "daemon/publish/words.h"

/* Each has a rate limit of its own in the log, so that a master which repeats itself drowns no command. */
#define SUBJECT_REFUSED "modbus-refused"
#define SUBJECT_REPEATED "modbus-repeated"

static void refuse(struct exchange *exchange, unsigned exception, const char *why)
{
	exchange->answer.exception = exception;
	log_event(LOG_NOTICE, EVENT_MESSAGE, SUBJECT_REFUSED, "%s gets exception %u to a write: %s.",
	          exchange->who, exception, why);
}

static void note_served(struct asker *asker, const struct queued_request *served)
{
	struct modbus_service *service = (struct modbus_service *)asker;

	if (served->result != REQUEST_DONE)
		refuse(service->serving, MODBUS_EXCEPTION_SLAVE_OR_SERVER_FAILURE,
		       "the cause of a fault came back as it was being cleared");
	if (--service->unserved)
		return;
	service->serving->serial = service->hub->keeping.serial;
	service->serving = NULL;
}

void modbus_service_init(struct modbus_service *service, struct hub *hub)
{
	*service = (struct modbus_service){ { note_served }, hub, .sunspec = sunspec_of(hub->config) };
}

static void pass_on(struct modbus_service *service, struct exchange *exchange, struct request request)
{
	if (request.kind == REQUEST_CLEAR)
		log_command(exchange->who, "Clear", fault_defs[request.fault].name);
	else
		log_command(exchange->who, request.kind == REQUEST_HOLD ? "Hold" : "Release",
		            path_names[request.path]);
	if (control_request(service->hub->control, request, service) < 0) {
		refuse(exchange, MODBUS_EXCEPTION_SLAVE_OR_SERVER_FAILURE, "bmsd is stopping");
		return;
	}
	service->serving = exchange;
	service->unserved++;
}

static void begin(struct modbus_service *service, struct exchange *exchange)
{
	const struct hub *hub = service->hub;
	const struct orders *orders = &exchange->answer.orders;
	struct request requests[ORDERS_REQUESTS_MAX];
	size_t count = orders_to_requests(orders, &hub->snapshot->core, requests);
	char why[STATUS_TEXT_MAX];

	if (hub->status->state == STATE_STALLED) {
		refuse(exchange, MODBUS_EXCEPTION_SLAVE_OR_SERVER_FAILURE, "the control cycle has stalled");
	} else if (orders_are_barred(orders, &hub->snapshot->core, why, sizeof(why))) {
		refuse(exchange, MODBUS_EXCEPTION_SLAVE_OR_SERVER_FAILURE, why);
	} else if (count > request_queue_room(&hub->control->requests)) {
		refuse(exchange, MODBUS_EXCEPTION_SLAVE_OR_SERVER_BUSY, "too many commands are waiting");
	} else {
		if (orders->inverter_state)
			service->sunspec.inverter_state = orders->inverter_state;
		for (size_t i = 0; i < count; i++)
			pass_on(service, exchange, requests[i]);
		if (count == 0) {
			log_event(LOG_INFO, EVENT_MESSAGE, SUBJECT_REPEATED,
			          "%s writes to register %d, which moves no hold or fault.", exchange->who,
			          exchange->answer.address);
			exchange->serial = hub->keeping.serial;
		}
	}
}

static bool is_settled(const struct modbus_service *service, struct exchange *exchange)
{
	char why[STATUS_TEXT_MAX] = "it is in force, but not saved: ";
	struct report failure;

	if (exchange == service->serving)
		return false;
	if (exchange->answer.exception)
		return true;
	if (!exchange->serial || !keeping_is_settled(&service->hub->keeping, exchange->serial, &failure))
		return false;
	if (failure.what) {
		word_report(&failure, why, sizeof(why));
		refuse(exchange, MODBUS_EXCEPTION_SLAVE_OR_SERVER_FAILURE, why);
	}
	return true;
}

void modbus_service_follow(struct modbus_service *service)
{
	for (struct exchange **link = &service->line, *exchange; (exchange = *link);) {
		if (!service->serving && !exchange->serial)
			begin(service, exchange);
		if (!is_settled(service, exchange)) {
			link = &exchange->next;
			continue;
		}
		*link = exchange->next;
		exchange->pending = false;
		exchange->conclude(exchange);
	}
}

static void log_if_wrong_write(struct exchange *exchange, unsigned function, bool may_write)
{
	unsigned exception = exchange->answer.exception;

	if (function == MODBUS_FC_WRITE_SINGLE_REGISTER || function == MODBUS_FC_WRITE_MULTIPLE_REGISTERS)
		refuse(exchange, exception,
		       !may_write                                           ? "writes are not configured"
		       : exception == MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS ? "a register cannot be written"
		                                                            : "a value or a length is wrong");
}

void modbus_prepare(const struct modbus_service *service, const uint8_t *body, size_t length, bool may_write,
                    struct answer *ret)
{
	struct maps maps = { service->hub->status, service->hub->config, &service->sunspec, may_write };

	answer_prepare(&maps, body, length, ret);
}

void modbus_serve(struct modbus_service *service, struct exchange *exchange, const uint8_t *body,
                  size_t length, bool may_write)
{
	struct exchange **end = &service->line;

	modbus_prepare(service, body, length, may_write, &exchange->answer);
	if (!exchange->answer.writes) {
		log_if_wrong_write(exchange, body[0], may_write);
		exchange->conclude(exchange);
		return;
	}

	while (*end)
		end = &(*end)->next;
	*end = exchange;
	exchange->next = NULL;
	exchange->serial = 0;
	exchange->pending = true;
	modbus_service_follow(service);
}
