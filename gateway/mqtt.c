#include "gateway/mqtt.h"

#include <stdio.h>
#include <string.h>

#include "lib/base/system.h"
#include "lib/base/text.h"
#include "lib/status/json.h"

#define KEEP_ALIVE_S 15
#define RETRY_US (2 * US_PER_S)
#define LOOK_MS 250
#define AVAILABILITY "availability"

struct topic mqtt_topic(const struct mqtt_settings *settings, const char *id, const char *leaf)
{
	struct topic topic = { "" };

	text_append(topic.text, sizeof(topic.text), "%s/%s/%s%s%s", settings->prefix, settings->node.text,
	            id ? id : "", id ? "/" : "", leaf);
	return topic;
}

static void complain(struct mqtt *mqtt, const char *why)
{
	if (strcmp(why, mqtt->complaint) == 0)
		return;
	snprintf(mqtt->complaint, sizeof(mqtt->complaint), "%s", why);
	fprintf(stderr, "Not connected to the broker at %s port %d; trying again. %s\n", mqtt->settings->host,
	        mqtt->settings->port, why);
}

/* libmosquitto returns one code for all that can go wrong with TLS, and only logs the cause. */
static void on_log(struct mosquitto *client, void *context, int level, const char *text)
{
	struct mqtt *mqtt = context;

	(void)client;
	if (level == MOSQ_LOG_ERR && !mqtt->cause[0])
		text_append(mqtt->cause, sizeof(mqtt->cause), "%s", text);
}

/* A failure is the connection's, and all is published anew on the next. */
static void publish(struct mqtt *mqtt, const char *topic, const char *text, bool retain)
{
	if (text)
		mosquitto_publish(mqtt->client, NULL, topic, (int)strlen(text), text, 0, retain);
}

static void publish_json(struct mqtt *mqtt, const char *topic, const json_t *json, bool retain)
{
	CLEANUP(memory_free) char *text = json_dumps(json, JSON_COMPACT | JSON_SHORT_REALS);

	publish(mqtt, topic, text, retain);
}

static void on_connect(struct mosquitto *client, void *context, int refusal)
{
	struct mqtt *mqtt = context;

	(void)client;
	if (refusal) {
		complain(mqtt, mosquitto_connack_string(refusal));
		return;
	}
	fprintf(stderr, "Connected to the broker at %s port %d.\n", mqtt->settings->host,
	        mqtt->settings->port);
	mqtt->connected = true;
	mqtt->complaint[0] = '\0';
	json_object_clear(mqtt->told);
	publish(mqtt, mqtt_topic(mqtt->settings, NULL, AVAILABILITY).text, "online", true);
}

/* Whether this differs from what was last noted under the key. It takes the value. */
static bool is_news(json_t *told, const char *key, json_t *value)
{
	bool differs = !json_equal(json_object_get(told, key), value);

	json_object_set_new(told, key, value);
	return differs;
}

/* What a change of is published at once. */
static json_t *gist_of(const json_t *status)
{
	static const char *const keys[] = { "state", "charge_on", "discharge_on", "on_battery",
		                            "battery_low" };
	static const char *const lists[] = { "faults", "warnings" };
	json_t *gist = json_array();

	for (size_t i = 0; i < ARRAY_LEN(keys); i++)
		json_array_append(gist, json_object_get(status, keys[i]));
	for (size_t i = 0; i < ARRAY_LEN(lists); i++) {
		const json_t *list = json_object_get(status, lists[i]);

		for (size_t k = 0; k < json_array_size(list); k++)
			json_array_append(gist, json_object_get(json_array_get(list, k), "name"));
	}
	return gist;
}

static void announce(struct mqtt *mqtt, const char *id, const json_t *status)
{
	json_auto_t *entities = discovery_of(mqtt->settings, id, status);
	const char *topic;
	json_t *payload;

	json_object_foreach(entities, topic, payload) publish_json(mqtt, topic, payload, true);
}

/* A pack's status is not retained: the next gateway may never hear of it, and could not take that back. */
static void tell(struct mqtt *mqtt, const json_t *pack)
{
	const char *id = json_string_value(json_object_get(pack, "pack"));
	const json_t *status = json_object_get(pack, "status");
	bool fresh = json_is_true(json_object_get(pack, "fresh"));

	if (!json_object_get(mqtt->told, id))
		json_object_set_new(mqtt->told, id, json_object());

	json_t *told = json_object_get(mqtt->told, id);
	bool due = is_news(told, "period",
	                   json_integer((json_int_t)(monotonic_us() / US_PER_S) / mqtt->settings->period_s));
	if (fresh && mqtt->settings->discovery[0] &&
	    is_news(told, "device",
	            json_pack("[OO]", json_object_get(status, "name"), json_object_get(status, "version"))))
		announce(mqtt, id, status);
	if (!is_news(told, "gist", fresh ? gist_of(status) : json_null()) && !due)
		return;
	publish(mqtt, mqtt_topic(mqtt->settings, id, AVAILABILITY).text, fresh ? "online" : "offline", false);
	if (fresh)
		publish_json(mqtt, mqtt_topic(mqtt->settings, id, "status").text, status, false);
}

/* Nothing is added while a broker has yet to take what is waiting. */
static void pass_news_on(struct mqtt *mqtt)
{
	if (!mqtt->connected || mosquitto_want_write(mqtt->client))
		return;
	pthread_mutex_lock(&mqtt->lock);
	json_auto_t *packs = mqtt->news;
	mqtt->news = NULL;
	pthread_mutex_unlock(&mqtt->lock);

	for (size_t i = 0; i < json_array_size(packs); i++)
		tell(mqtt, json_array_get(packs, i));
}

static void *run(void *context)
{
	struct mqtt *mqtt = context;

	for (;; sleep_us(RETRY_US)) {
		int result = mosquitto_connect(mqtt->client, mqtt->settings->host, mqtt->settings->port,
		                               KEEP_ALIVE_S);

		while (result == MOSQ_ERR_SUCCESS &&
		       (result = mosquitto_loop(mqtt->client, LOOK_MS, 1)) == MOSQ_ERR_SUCCESS)
			pass_news_on(mqtt);
		if (result != MOSQ_ERR_CONN_REFUSED)
			complain(mqtt, mqtt->cause[0] ? mqtt->cause : mosquitto_strerror(result));
		mqtt->cause[0] = '\0';
		mqtt->connected = false;
	}
	return NULL;
}

static int set_up(struct mosquitto *client, const struct mqtt_settings *settings)
{
	static const char will[] = "offline";

	mosquitto_connect_callback_set(client, on_connect);
	mosquitto_log_callback_set(client, on_log);
	int result = mosquitto_will_set(client, mqtt_topic(settings, NULL, AVAILABILITY).text,
	                                sizeof(will) - 1, will, 1, true);
	if (result == MOSQ_ERR_SUCCESS && settings->user)
		result = mosquitto_username_pw_set(client, settings->user,
		                                   settings->password[0] ? settings->password : NULL);
	if (result == MOSQ_ERR_SUCCESS && settings->tls)
		result = mosquitto_tls_set(client, settings->ca_file,
		                           settings->ca_file ? NULL : "/etc/ssl/certs", settings->cert_file,
		                           settings->key_file, NULL);
	return result;
}

bool mqtt_start(struct mqtt *mqtt, const struct mqtt_settings *settings)
{
	char id[64] = "";
	pthread_t thread;

	text_append(id, sizeof(id), "bms-%s", settings->node.text);
	mosquitto_lib_init();
	*mqtt = (struct mqtt){ settings, mosquitto_new(id, true, mqtt), .told = json_object() };
	pthread_mutex_init(&mqtt->lock, NULL);

	int result = mqtt->client ? set_up(mqtt->client, settings) : MOSQ_ERR_NOMEM;
	if (result == MOSQ_ERR_SUCCESS && pthread_create(&thread, NULL, run, mqtt) != 0)
		result = MOSQ_ERR_NOMEM;
	if (result != MOSQ_ERR_SUCCESS) {
		fprintf(stderr, "bms-gateway: cannot set MQTT up: %s\n", mosquitto_strerror(result));
		return false;
	}
	pthread_detach(thread);
	return true;
}

/* A status is never changed once it is made, and Jansson's counts are atomic, so the threads may share it. */
void mqtt_offer(struct mqtt *mqtt, const struct packs *packs)
{
	json_t *news = json_array();

	for (const struct pack *pack = packs->each; pack < packs->each + packs->count; pack++)
		json_array_append_new(news, pack_to_json(pack));
	pthread_mutex_lock(&mqtt->lock);
	json_decref(mqtt->news);
	mqtt->news = news;
	pthread_mutex_unlock(&mqtt->lock);
}
