#include "gauge/model/file.h"

#include <jansson.h>
#include <string.h>

#include "gauge/model/parameters.h"
#include "lib/base/text-file.h"
#include "lib/base/text.h"

#define FORMAT 1
#define LFP_BELOW_V 3.45 /* at half charge */

extern const char *const built_in_models[CHEMISTRY_COUNT];

PRINTF_LIKE(2, 3) static bool fail(struct model_error *error, const char *format, ...)
{
	va_list arguments;

	error->text[0] = '\0';
	va_start(arguments, format);
	text_append_va(error->text, sizeof(error->text), format, arguments);
	va_end(arguments);
	text_make_plain(error->text);
	return false;
}

static bool take_numbers(const json_t *json, const struct circuit_parameter *parameter, double *ret,
                         struct model_error *error)
{
	const json_t *value = json_object_get(json, parameter->name);
	bool is_list = parameter->count > 1;

	if (!value)
		return fail(error, "'%s' is missing", parameter->name);
	if (is_list && json_array_size(value) != parameter->count)
		return fail(error, "'%s' must list %u numbers", parameter->name, parameter->count);
	for (unsigned i = 0; i < parameter->count; i++) {
		const json_t *number = is_list ? json_array_get(value, i) : value;

		ret[i] = json_number_value(number);
		if (!json_is_number(number) || ret[i] < parameter->min || ret[i] > parameter->max)
			return fail(error, "'%s' takes only numbers from %g to %g", parameter->name,
			            parameter->min, parameter->max);
	}
	return true;
}

static bool take_number(const json_t *json, const char *name, double min, double max, double *ret,
                        struct model_error *error)
{
	return take_numbers(json, &(struct circuit_parameter){ name, .count = 1, .min = min, .max = max },
	                    ret, error);
}

static bool take_model(const json_t *json, struct cell_model *ret, struct model_error *error)
{
	const char *kind = json_string_value(json_object_get(json, "kind"));
	const char *credit = json_string_value(json_object_get(json, "credit"));
	double format = json_number_value(json_object_get(json, "format"));
	union circuit_numbers read = { 0 };

	if (!kind || strcmp(kind, MODEL_KIND) != 0 || format < FORMAT)
		return fail(error, "it is not a cell model. Make one with 'bmsctl cell fit'");
	if (format > FORMAT)
		return fail(error, "a later version of bmsctl wrote it. Upgrade, or fit it again");

	*ret = (struct cell_model){ 0 };
	text_append(ret->credit, sizeof(ret->credit), "%s", credit ? credit : "");
	if (!take_number(json, "capacity_mah", 1, 1e7, &ret->capacity_mah, error) ||
	    !take_number(json, "coldest_c", -60, 120, &ret->coldest_c, error) ||
	    !take_number(json, "warmest_c", ret->coldest_c, 120, &ret->warmest_c, error))
		return false;
	for (const struct circuit_parameter *parameter = circuit_parameters; parameter->name; parameter++)
		if (!take_numbers(json, parameter, &read.numbers[parameter->first], error))
			return false;

	ret->circuit = read.circuit;
	for (unsigned i = 1; i < MODEL_CURVE_POINTS; i++)
		if (read.circuit.rest_v[i] <= read.circuit.rest_v[i - 1])
			return fail(error, "'rest_v' must rise, but %g follows %g", read.circuit.rest_v[i],
			            read.circuit.rest_v[i - 1]);
	return true;
}

static bool parse(const char *text, struct cell_model *ret, struct model_error *ret_error)
{
	json_error_t error;
	json_auto_t *json = json_loads(text, JSON_REJECT_DUPLICATES, &error);

	if (!json)
		return fail(ret_error, "it is not a cell model, or is damaged (line %d: %s)", error.line,
		            error.text);
	return take_model(json, ret, ret_error);
}

bool model_read(const char *path, struct cell_model *ret, struct model_error *ret_error)
{
	CLEANUP(text_file_free) struct text_file file = { 0 };
	int result = text_file_read(path, &file);

	return result < 0 ? fail(ret_error, "%s", text_file_error(result)) : parse(file.text, ret, ret_error);
}

bool model_built_in(enum chemistry chemistry, struct cell_model *ret, struct model_error *ret_error)
{
	return parse(built_in_models[chemistry], ret, ret_error);
}

static void write_numbers(FILE *stream, const char *name, const double *numbers, unsigned count)
{
	fprintf(stream, ",\n  \"%s\": %s", name, count > 1 ? "[" : "");
	for (unsigned i = 0; i < count; i++)
		fprintf(stream, "%s%.6g", i == 0 ? "" : i % 11 ? ", " : ",\n    ", numbers[i]);
	fputs(count > 1 ? "]" : "", stream);
}

/* By hand, since Jansson would give each number a line of its own. */
bool model_write(const struct cell_model *model, FILE *stream)
{
	union circuit_numbers written = { model->circuit };
	json_auto_t *credit = json_string(model->credit);

	fprintf(stream, "{\n  \"kind\": \"" MODEL_KIND "\",\n  \"format\": %d,\n  \"credit\": ", FORMAT);
	if (!credit || json_dumpf(credit, stream, JSON_ENCODE_ANY) < 0)
		return false;
	fprintf(stream, ",\n  \"capacity_mah\": %.5g,\n  \"coldest_c\": %.1f,\n  \"warmest_c\": %.1f",
	        model->capacity_mah, model->coldest_c, model->warmest_c);

	/* These two are for those who read the file: the format fixes them. */
	write_numbers(stream, "soc", model_curve_soc, MODEL_CURVE_POINTS);
	write_numbers(stream, "shape_soc", model_shape_soc, MODEL_SHAPE_POINTS);
	for (const struct circuit_parameter *parameter = circuit_parameters; parameter->name; parameter++)
		write_numbers(stream, parameter->name, &written.numbers[parameter->first], parameter->count);
	return fputs("\n}\n", stream) >= 0 && !ferror(stream);
}

bool model_suits(const struct cell_model *model, enum chemistry chemistry)
{
	return (circuit_rest_v(&model->circuit, 0.5) < LFP_BELOW_V) == (chemistry == CHEMISTRY_LFP);
}
