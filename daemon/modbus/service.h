/*
 * What RTU and TCP share: the maps, and the line in which writes wait. One write at a time is checked against
 * the newest snapshot and passed to the control thread, so that no master can fill its queue.
 */
#pragma once

#include "daemon/asker.h"
#include "daemon/hub.h"
#include "daemon/log.h"
#include "daemon/modbus/answer.h"

/* A request, and its answer. A master has one, which must stay as it is while it is pending. */
struct exchange {
	/* Sends the answer. It must not begin another exchange. */
	void (*conclude)(struct exchange *exchange);
	char who[LOG_WHO_MAX];
	uint8_t request[MODBUS_MAX_ADU_LENGTH];
	size_t length;
	struct answer answer;

	bool pending;
	uint64_t serial; /* once it has been served: of what the store keeps, which must be saved first */
	struct exchange *next;
};

struct modbus_service {
	struct asker asker; /* first, so that each converts to the other */
	struct hub *hub;
	struct sunspec sunspec;
	struct exchange *line;    /* of those that are pending, the oldest first */
	struct exchange *serving; /* at the control thread */
	size_t unserved;          /* of its requests */
};

void modbus_service_init(struct modbus_service *service, struct hub *hub);

/* As answer_prepare(), on the newest status. */
void modbus_prepare(const struct modbus_service *service, const uint8_t *body, size_t length, bool may_write,
                    struct answer *ret);

/* Prepares the answer, and carries a write out. A read is concluded before this returns. */
void modbus_serve(struct modbus_service *service, struct exchange *exchange, const uint8_t *body,
                  size_t length, bool may_write);

/* Call after any news. */
void modbus_service_follow(struct modbus_service *service);
