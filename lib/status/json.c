#include "lib/status/json.h"

#include "lib/base/numbers.h"
#include "lib/base/text.h"
#include "lib/status/values.h"

static json_t *number_to_json(int32_t value, unsigned decimals)
{
	if (value == STATUS_UNKNOWN)
		return json_null();
	return decimals ? json_real(value / (double)power_of_ten(decimals)) : json_integer(value);
}

static json_t *list_to_json(const struct status_list *list, unsigned decimals)
{
	json_t *array = json_array();

	for (unsigned i = 0; i < list->count; i++)
		json_array_append_new(array, number_to_json(list->values[i], decimals));
	return array;
}

static json_t *faults_to_json(const struct status_faults *faults)
{
	json_t *array = json_array();

	for (unsigned i = 0; i < faults->count; i++) {
		const struct status_fault *fault = &faults->items[i];

		json_array_append_new(array,
		                      json_pack("{ss so sb ss}", "name", fault->name, "channel",
		                                fault->channel ? json_integer(fault->channel) : json_null(),
		                                "latched", fault->latched, "message", fault->message));
	}
	return array;
}

static json_t *plain_to_json(const struct value_def *def, const void *value)
{
	const int32_t *number = value;

	switch (def->type) {
	case VALUE_BOOL:
		return json_boolean(*number);
	case VALUE_NUMBER:
		return number_to_json(*number, def->json_decimals);
	case VALUE_WORD:
		return *number == STATUS_UNKNOWN ? json_null() : json_string(def->words[*number]);
	case VALUE_TEXT:
		return json_string(value);
	case VALUE_LIST:
		return list_to_json(value, def->json_decimals);
	default:
		return faults_to_json(value);
	}
}

static json_t *value_to_json(const struct value_def *def, const void *value)
{
	const struct status_members *members = value;

	if (def->type != VALUE_MEMBERS)
		return plain_to_json(def, value);

	json_t *array = json_array();
	for (unsigned i = 0; i < members->count; i++) {
		json_t *object = json_object();

		for (const struct value_def *field = member_defs; field->json_name; field++)
			json_object_set_new(object, field->json_name,
			                    plain_to_json(field, value_in(&members->items[i], field)));
		json_array_append_new(array, object);
	}
	return array;
}

json_t *status_to_json(const struct status *status, const char *const *keys)
{
	json_t *object = json_object();

	for (const struct value_def *def = value_defs; def < value_defs + value_count; def++)
		if (!keys || text_find(keys, def->json_name) >= 0)
			json_object_set_new(object, def->json_name,
			                    value_to_json(def, value_in(status, def)));
	return object;
}
