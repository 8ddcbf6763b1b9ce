/* Home Assistant's discovery: a device for each pack, whose entities all read its status. */
#include "gateway/mqtt.h"
#include "lib/base/text.h"

#define NUMBER(key, scale) "{{ value_json." key " " scale " if value_json." key " is not none else None }}"
#define WHETHER(test) "{{ 'ON' if value_json." test " else 'OFF' }}"

/* Users' dashboards and automations rely on each id. One without a unit is a text, or else on or off. */
static const struct entity {
	const char *component, *id, *name, *class, *unit, *template;
} entities[] = {
	/* clang-format off */
	{ "sensor", "soc", "Charge", "battery", "%", NUMBER("soc_percent", "* 1") },
	{ "sensor", "voltage", "Voltage", "voltage", "V", NUMBER("pack_mv", "/ 1000") },
	{ "sensor", "current", "Current", "current", "A", NUMBER("current_ma", "/ 1000") },
	{ "sensor", "power", "Power", "power", "W",
	  "{{ (value_json.pack_mv * value_json.current_ma / 1000000) | round if none not in [value_json.pack_mv, value_json.current_ma] else None }}" },
	{ "sensor", "energy", "Energy left", "energy_storage", "Wh", NUMBER("remaining_wh", "| round") },
	{ "sensor", "runtime", "Time to empty", "duration", "min", NUMBER("time_to_empty_min", "* 1") },
	{ "sensor", "cell_min", "Lowest cell", "voltage", "mV", NUMBER("cell_min_mv", "* 1") },
	{ "sensor", "cell_max", "Highest cell", "voltage", "mV", NUMBER("cell_max_mv", "* 1") },
	{ "sensor", "temp_min", "Lowest temperature", "temperature", "°C", NUMBER("temp_min_c", "* 1") },
	{ "sensor", "temp_max", "Highest temperature", "temperature", "°C", NUMBER("temp_max_c", "* 1") },
	{ "sensor", "charge_limit", "Charge limit", "current", "A", NUMBER("charge_limit_ma", "/ 1000") },
	{ "sensor", "discharge_limit", "Discharge limit", "current", "A", NUMBER("discharge_limit_ma", "/ 1000") },
	{ "sensor", "health", "Health", NULL, "%", NUMBER("health_percent", "* 1") },
	{ "sensor", "state", "State", NULL, NULL, "{{ value_json.state }}" },
	{ "sensor", "problems", "Faults and warnings", NULL, NULL,
	  "{{ ((value_json.faults + value_json.warnings) | map(attribute='name') | join(', ') or 'OK')[:255] }}" },
	{ "binary_sensor", "fault", "Fault", "problem", NULL, WHETHER("faults") },
	{ "binary_sensor", "charge_on", "Charge path", "power", NULL, WHETHER("charge_on") },
	{ "binary_sensor", "discharge_on", "Discharge path", "power", NULL, WHETHER("discharge_on") },
	{ "binary_sensor", "on_battery", "On battery", NULL, NULL, WHETHER("on_battery") },
	{ "binary_sensor", "battery_low", "Battery low", "battery", NULL, WHETHER("battery_low") },
	/* clang-format on */
};

json_t *discovery_of(const struct mqtt_settings *settings, const char *id, const json_t *status)
{
	json_t *all = json_object();
	char device[96] = "";

	text_append(device, sizeof(device), "bms_%s_%s", settings->node.text, id);
	for (const struct entity *entity = entities; entity < entities + ARRAY_LEN(entities); entity++) {
		struct topic topic = { "" };

		text_append(topic.text, sizeof(topic.text), "%s/%s/%s/%s/config", settings->discovery,
		            entity->component, device, entity->id);
		json_object_set_new(
			all, topic.text,
			json_pack("{ss ss++ ss ss ss* ss* ss* si s[{ss}{ss}] ss s{s[s] sO ss sO}}", "name",
		                  entity->name, "unique_id", device, "_", entity->id, "state_topic",
		                  mqtt_topic(settings, id, "status").text, "value_template", entity->template,
		                  "device_class", entity->class, "unit_of_measurement", entity->unit,
		                  "state_class", entity->unit ? "measurement" : NULL, "expire_after",
		                  3 * settings->period_s + 10, "availability", "topic",
		                  mqtt_topic(settings, NULL, "availability").text, "topic",
		                  mqtt_topic(settings, id, "availability").text, "availability_mode", "all",
		                  "device", "identifiers", device, "name", json_object_get(status, "name"),
		                  "manufacturer", "bmsd", "sw_version", json_object_get(status, "version")));
	}
	return all;
}
