/* What a pack's bmsd and a rack's have in common: the store, the interfaces, and the loop that serves them.
 */
#pragma once

#include "daemon/can/sender.h"
#include "daemon/dbus/server.h"
#include "daemon/modbus/rtu.h"
#include "daemon/modbus/tcp.h"
#include "daemon/nut/driver.h"
#include "daemon/uart/port.h"

struct interfaces {
	struct hub hub;
	void (*refresh)(struct interfaces *interfaces); /* composes a status, and publishes it */
	void (*reload)(struct hub *hub);                /* on SIGHUP */

	struct store store;
	struct bus_server bus;
	struct modbus_service modbus;
	struct rtu_server rtu;
	struct tcp_server tcp;
	struct can_sender can[VOICE_COUNT];
	struct nut_driver nut;
	struct uart_port uart;
	struct status statuses[2]; /* the hub's, and the one before */
	uint64_t fed_us;           /* when the work that last fed the watchdog was done */
	bool replaced;             /* on the disk, by an upgrade */
};

/* First of all, and before any thread exists. It waits while another bmsd has the store. */
struct store_findings interfaces_prepare(const struct config *config);

/* Once the hub is filled in and the store has started. */
void interfaces_open(struct interfaces *interfaces);

/* Has any news on this descriptor, an eventfd, end in a refresh. */
MUST_CHECK int interfaces_follow(struct interfaces *interfaces, int news_fd);

/* Until SIGTERM or SIGINT. */
MUST_CHECK int interfaces_run(struct interfaces *interfaces);

/* False if the store's thread hangs, and so may still use what it was given. */
bool interfaces_close(struct interfaces *interfaces);

/* Where to compose the next status. */
static inline struct status *interfaces_draft(struct interfaces *interfaces)
{
	return &interfaces->statuses[interfaces->hub.status == &interfaces->statuses[0]];
}

/* Puts the draft in force. worked_us: when the work behind it was done, or 0; only that feeds the watchdog.
 */
void interfaces_publish(struct interfaces *interfaces, uint64_t worked_us);
