#include "lib/record/fields.h"

#include "lib/core/sample.h"

/* A measurement's quality goes below its value, so that its word is small, and zero if it is missing. */
#define QUALITY_CODES 4
_Static_assert(QUALITY_COUNT <= QUALITY_CODES, "a quality shares a word with its value");

static unsigned count_of(struct layout layout, const struct field *field)
{
	const unsigned counts[] = {
		[EXTENT_ONE] = 1,
		[EXTENT_PATHS] = PATH_COUNT,
		[EXTENT_CONTACTORS] = CONTACTOR_COUNT,
		[EXTENT_FAULTS] = FAULT_COUNT,
		[EXTENT_CELLS] = layout.cells,
		[EXTENT_CELL_WORDS] = (layout.cells + 31) / 32,
		[EXTENT_TEMPS] = layout.temps,
	};

	return field->extent >= EXTENT_LIST ? field->extent - EXTENT_LIST : counts[field->extent];
}

static int64_t word_of_measurement(struct measurement measurement)
{
	int64_t value = measurement.quality == QUALITY_VALID ? measurement.value : 0;

	return value * QUALITY_CODES + measurement.quality;
}

static struct measurement measurement_of_word(int64_t word)
{
	int64_t quality = word & (QUALITY_CODES - 1);

	return (struct measurement){ (int32_t)((word - quality) / QUALITY_CODES), (enum quality)quality };
}

static int64_t get(const struct field *field, const void *object, unsigned index)
{
	const void *place = (const char *)object + field->offset + index * field->stride;

	if (field->kind == FIELD_MEASUREMENT)
		return word_of_measurement(*(const struct measurement *)place);
	if (field->size == sizeof(int64_t))
		return *(const int64_t *)place;
	if (field->size == sizeof(uint8_t))
		return *(const uint8_t *)place;
	return field->min < 0 ? *(const int32_t *)place : (int64_t) * (const uint32_t *)place;
}

static void set(const struct field *field, void *object, unsigned index, int64_t word)
{
	void *place = (char *)object + field->offset + index * field->stride;

	if (field->kind == FIELD_MEASUREMENT)
		*(struct measurement *)place = measurement_of_word(word);
	else if (field->size == sizeof(int64_t))
		*(int64_t *)place = word;
	else if (field->size == sizeof(uint8_t))
		*(uint8_t *)place = (uint8_t)word;
	else
		*(uint32_t *)place = (uint32_t)word;
}

size_t layout_words(struct layout layout)
{
	size_t words = 0;

	for (const struct field *field = layout.fields; field->name; field++)
		words += count_of(layout, field);
	return words;
}

int64_t *fields_pack(struct layout layout, const void *object, int64_t *words)
{
	for (const struct field *field = layout.fields; field->name; field++)
		for (unsigned i = 0, count = count_of(layout, field); i < count; i++)
			*words++ = get(field, object, i);
	return words;
}

const int64_t *fields_unpack(struct layout layout, const int64_t *words, void *object)
{
	for (const struct field *field = layout.fields; field->name; field++)
		for (unsigned i = 0, count = count_of(layout, field); i < count; i++)
			set(field, object, i, *words++);
	return words;
}

static json_t *word_to_json(const struct field *field, int64_t word)
{
	struct measurement measurement = measurement_of_word(word);

	if (field->kind == FIELD_NUMBER)
		return json_integer(word);
	if (field->kind == FIELD_FLAG)
		return json_boolean(word);
	if (field->kind == FIELD_MEASUREMENT && measurement.quality == QUALITY_VALID)
		return json_integer(measurement.value);
	if (field->kind == FIELD_MEASUREMENT)
		return measurement.quality == QUALITY_MISSING ? json_null() : json_false();

	json_t *names = json_array();
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (word >> fault & 1)
			json_array_append_new(names, json_string(fault_defs[fault].name));
	return names;
}

void fields_to_json(struct layout layout, const void *object, json_t *json)
{
	for (const struct field *field = layout.fields; field->name; field++) {
		unsigned count = count_of(layout, field);
		bool all_zero = true;

		for (unsigned i = 0; i < count; i++)
			all_zero &= get(field, object, i) == 0;
		if (all_zero)
			continue;

		json_t *value = field->extent == EXTENT_ONE ? word_to_json(field, get(field, object, 0))
		                                            : json_array();
		for (unsigned i = 0; i < count && field->extent != EXTENT_ONE; i++)
			json_array_append_new(value, word_to_json(field, get(field, object, i)));
		json_object_set_new(json, field->name, value);
	}
}

static bool faults_from_json(const json_t *names, int64_t *ret)
{
	for (size_t i = 0; i < json_array_size(names); i++) {
		const char *name = json_string_value(json_array_get(names, i));
		int fault = name ? fault_from_name(name) : -1;

		if (fault < 0)
			return false;
		*ret |= INT64_C(1) << fault;
	}
	return json_is_array(names);
}

static bool word_from_json(const struct field *field, const json_t *json, int64_t *ret)
{
	int64_t number = json_integer_value(json);
	bool in_range = json_is_integer(json) && number >= field->min && number <= field->max;

	*ret = 0;
	if (!json || json_is_null(json))
		return true;
	switch (field->kind) {
	case FIELD_NUMBER:
		*ret = number;
		return in_range;
	case FIELD_FLAG:
		*ret = json_is_true(json);
		return json_is_boolean(json);
	case FIELD_MEASUREMENT:
		*ret = word_of_measurement((struct measurement){
			(int32_t)number, in_range ? QUALITY_VALID : QUALITY_IMPOSSIBLE });
		return in_range || json_is_false(json);
	default:
		return faults_from_json(json, ret);
	}
}

const char *fields_from_json(struct layout layout, const json_t *json, void *object)
{
	for (const struct field *field = layout.fields; field->name; field++) {
		const json_t *value = json_object_get(json, field->name);

		if (value && field->extent != EXTENT_ONE && !json_is_array(value))
			return field->name;
		for (unsigned i = 0; i < count_of(layout, field); i++) {
			int64_t word;

			if (!word_from_json(field,
			                    field->extent == EXTENT_ONE ? value : json_array_get(value, i),
			                    &word))
				return field->name;
			set(field, object, i, word);
		}
	}
	return NULL;
}
