/* Publishes the packs to an MQTT broker, from a thread of its own, since finding and reaching one may block.
 */
#pragma once

#include <mosquitto.h>
#include <pthread.h>

#include "gateway/packs.h"

#define MQTT_PASSWORD_MAX 1024

/* Texts that are not given are NULL. */
struct mqtt_settings {
	const char *host, *user, *ca_file, *cert_file, *key_file;
	char password[MQTT_PASSWORD_MAX + 1];
	const char *prefix, *discovery; /* the second is empty for none */
	struct pack_id node;
	int port, period_s;
	bool tls;
};

struct mqtt {
	const struct mqtt_settings *settings;
	struct mosquitto *client;
	pthread_mutex_t lock;
	json_t *news; /* under the lock: the packs as the thread has yet to see them, or NULL */

	/* The thread's */
	json_t *told; /* by id: what was last published of each on this connection */
	bool connected;
	char cause[256];     /* the first error that was logged for this connection */
	char complaint[256]; /* the last, which is not repeated */
};

/* The thread ends with the program, and the broker then publishes the last will. Says why if it fails. */
MUST_CHECK bool mqtt_start(struct mqtt *mqtt, const struct mqtt_settings *settings);

/* Never waits for the broker. Only the newest is kept, so none that is old is ever sent. */
void mqtt_offer(struct mqtt *mqtt, const struct packs *packs);

struct topic {
	char text[256];
};

/* id: NULL for the gateway's own. */
struct topic mqtt_topic(const struct mqtt_settings *settings, const char *id, const char *leaf);

/* discovery.c. An object of Home Assistant's topics for one pack, each with its payload. */
json_t *discovery_of(const struct mqtt_settings *settings, const char *id, const json_t *status);
