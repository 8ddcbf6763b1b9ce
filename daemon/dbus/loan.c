/* Lending the gauge to one client at a time. Its bytes are never logged, since keys are among them. */
#include <string.h>

#include "daemon/dbus/methods.h"
#include "daemon/dbus/server.h"
#include "daemon/log.h"
#include "lib/base/text.h"

void loan_end(struct bus_server *server)
{
	struct borrower *borrower = &server->borrower;

	sd_bus_slot_unref(borrower->watch);
	sd_bus_slot_unref(borrower->lookup);
	sd_bus_message_unref(borrower->call);
	*borrower = (struct borrower){ 0 };
	if (server->hub->control)
		atomic_store(&server->hub->control->loan.lent, false);
}

static int on_borrower_gone(sd_bus_message *signal, void *server, sd_bus_error *unused)
{
	(void)signal, (void)unused;
	loan_end(server);
	return 0;
}

/* If it left before the watch was set, the bus no longer knows it. */
static int on_borrower_known(sd_bus_message *answer, void *context, sd_bus_error *unused)
{
	struct bus_server *server = context;
	struct borrower *borrower = &server->borrower;

	(void)unused;
	borrower->caller = caller_in(answer);
	if (!borrower->caller.known) {
		sd_bus_reply_method_errorf(borrower->call, SD_BUS_ERROR_LIMITS_EXCEEDED, BUS_BUSY_WORDS);
		loan_end(server);
		return 0;
	}
	atomic_store(&server->hub->control->loan.lent, true);
	sd_bus_reply_method_return(borrower->call, NULL);
	borrower->call = sd_bus_message_unref(borrower->call);
	return 0;
}

int method_borrow_gauge(sd_bus_message *call, void *context, sd_bus_error *error)
{
	struct bus_server *server = context;
	struct borrower *borrower = &server->borrower;
	char match[256] = "";

	if (server->hub->config->gauge.chip == GAUGE_NONE)
		return sd_bus_error_set(
			error, BUS_ERROR_REFUSED,
			"bmsd has no gauge. Set chip and device under [gauge], and restart it.");
	if (borrower->name[0] || atomic_load(&server->hub->control->loan.stage) != LOAN_IDLE)
		return sd_bus_error_set(error, BUS_ERROR_GAUGE_TAKEN, "another program has the gauge.");

	text_append(borrower->name, sizeof(borrower->name), "%s", sd_bus_message_get_sender(call));
	text_append(match, sizeof(match),
	            "type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='%s'",
	            borrower->name);
	borrower->call = sd_bus_message_ref(call);
	int result =
		sd_bus_add_match_async(server->bus, &borrower->watch, match, on_borrower_gone, NULL, server);
	if (result >= 0)
		result = caller_ask(call, &borrower->lookup, on_borrower_known, server);
	if (result < 0)
		loan_end(server);
	return result < 0 ? result : 1;
}

static int check_borrower(const struct bus_server *server, sd_bus_message *call, sd_bus_error *error)
{
	if (strcmp(server->borrower.name, sd_bus_message_get_sender(call)) != 0)
		return sd_bus_error_set(error, BUS_ERROR_REFUSED, "Call BorrowGauge first.");
	return server->borrower.call ? sd_bus_error_set(error, SD_BUS_ERROR_LIMITS_EXCEEDED, BUS_BUSY_WORDS)
	                             : 0;
}

int method_return_gauge(sd_bus_message *call, void *context, sd_bus_error *error)
{
	int result = check_borrower(context, call, error);

	if (result < 0)
		return result;
	loan_end(context);
	return sd_bus_reply_method_return(call, NULL);
}

int method_gauge_transfer(sd_bus_message *call, void *context, sd_bus_error *error)
{
	struct bus_server *server = context;
	uint8_t address, in_len;
	const void *out;
	size_t out_len;

	int result = check_borrower(server, call, error);
	if (result < 0 || (result = sd_bus_message_read(call, "y", &address)) < 0 ||
	    (result = sd_bus_message_read_array(call, 'y', &out, &out_len)) < 0 ||
	    (result = sd_bus_message_read(call, "y", &in_len)) < 0)
		return result;
	if ((address != BQ34Z100_ADDRESS && address != BQ34Z100_ROM_ADDRESS) ||
	    out_len > GAUGE_TRANSFER_MAX || in_len > GAUGE_TRANSFER_MAX ||
	    (in_len ? out_len != 1 : out_len < 2))
		return sd_bus_error_set(
			error, SD_BUS_ERROR_INVALID_ARGS,
			"The address is 0x55 or 0x0B. Send a register and read, or a register and data; 128 bytes at most.");

	struct gauge_transfer *transfer = &server->hub->control->loan.transfer;
	*transfer = (struct gauge_transfer){ address, .out_len = out_len, .in_len = in_len };
	memcpy(transfer->out, out, out_len);
	if (!server->borrower.logged && !gauge_transfer_only_asks(transfer)) {
		log_command(server->borrower.caller.name, "GaugeTransfer", "");
		server->borrower.logged = true;
	}
	server->borrower.call = sd_bus_message_ref(call);
	control_carry(server->hub->control);
	return 1;
}

void loan_answer(struct bus_server *server)
{
	struct gauge_loan *loan = &server->hub->control->loan;
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *answer = NULL;

	if (atomic_load(&loan->stage) != LOAN_DONE)
		return;
	if (server->borrower.call && sd_bus_message_new_method_return(server->borrower.call, &answer) >= 0 &&
	    sd_bus_message_append(answer, "i", loan->result) >= 0 &&
	    sd_bus_message_append_array(answer, 'y', loan->transfer.in, loan->transfer.in_len) >= 0)
		sd_bus_send(NULL, answer, NULL);
	server->borrower.call = sd_bus_message_unref(server->borrower.call);
	atomic_store(&loan->stage, LOAN_IDLE);
}
