#include "gateway/metrics.h"

#include <stdio.h>
#include <string.h>

#include "lib/base/system.h"
#include "lib/base/text-stream.h"
#include "lib/base/text.h"

/* Prometheus wants base units. */
static const struct {
	const char *ending, *unit;
	double factor;
} units[] = {
	{ "_mv", "_volts", 1e-3 },      { "_ma", "_amperes", 1e-3 },    { "_mah", "_coulombs", 3.6 },
	{ "_ah", "_coulombs", 3600 },   { "_wh", "_joules", 3600 },     { "_uohm", "_ohms", 1e-6 },
	{ "_c", "_celsius", 1 },        { "_percent", "_ratio", 0.01 }, { "_us", "_seconds", 1e-6 },
	{ "_ms", "_seconds", 1e-3 },    { "_s", "_seconds", 1 },        { "_min", "_seconds", 60 },
	{ "_hours", "_seconds", 3600 },
};

/* What a value's name and type do not tell. A list is of cells, unless it has a label here. */
static const struct oddity {
	const char *json_name, *stem, *label;
	enum {
		GAUGE,
		COUNTER,
		SET /* a list of numbers, each of which becomes a label */
	} kind;
} oddities[] = {
	{ "cells_mv", "cell", NULL, GAUGE },
	{ "cells_soc_percent", "cell_soc", NULL, GAUGE },
	{ "resistances_uohm", "cell_resistance", NULL, GAUGE },
	{ "self_discharge_percent", "cell_monthly_self_discharge", NULL, GAUGE },
	{ "bled_mah", "cell_bled", NULL, COUNTER },
	{ "balancing", "cell_balancing", NULL, SET },
	{ "temps_c", "temp", "sensor", GAUGE },
	{ "fet_sensors", "fet_sensor", "sensor", SET },
	{ "ambient_sensors", "ambient_sensor", "sensor", SET },
	{ "members_out", "member_out", "number", SET },
	{ "members_total", "members", NULL, GAUGE },
	{ "gauge_flags", "fuel_flags", NULL, GAUGE },
	{ "gauge_error_percent", "fuel_error", NULL, GAUGE },
	{ "lost_samples", NULL, NULL, COUNTER },
	{ "bus_errors", NULL, NULL, COUNTER },
	{ "chip_resets", NULL, NULL, COUNTER },
	{ "lifetime_hours", NULL, NULL, COUNTER },
	{ "lifetime_starts", NULL, NULL, COUNTER },
	{ "lifetime_trips", NULL, NULL, COUNTER },
	{ "lifetime_charged_ah", NULL, NULL, COUNTER },
	{ "lifetime_discharged_ah", NULL, NULL, COUNTER },
};

struct family {
	FILE *stream;
	const struct value_def *def;
	struct oddity oddity;
	char name[96];
	double factor;
	bool begun;
};

static struct family family_of(FILE *stream, const char *prefix, const struct value_def *def)
{
	struct family family = { stream, def, .factor = 1 };
	size_t length = strlen(def->json_name);
	const char *unit = "";

	for (size_t i = 0; i < ARRAY_LEN(oddities); i++)
		if (strcmp(oddities[i].json_name, def->json_name) == 0)
			family.oddity = oddities[i];
	for (size_t i = 0; i < ARRAY_LEN(units) && !unit[0]; i++) {
		if (!text_ends_with(def->json_name, units[i].ending))
			continue;
		length -= strlen(units[i].ending);
		unit = units[i].unit;
		family.factor = units[i].factor;
	}

	const char *stem = family.oddity.stem;
	text_append(family.name, sizeof(family.name), "%s%.*s%s%s", prefix,
	            (int)(stem ? strlen(stem) : length), stem ? stem : def->json_name, unit,
	            family.oddity.kind == COUNTER ? "_total" : "");
	return family;
}

static void write_label(FILE *stream, const char *name, const char *value)
{
	fprintf(stream, ",%s=\"", name);
	for (; value && *value; value++)
		fprintf(stream, strchr("\\\"\n", *value) ? "\\%c" : "%c", *value == '\n' ? 'n' : *value);
	fputc('"', stream);
}

/* Whose value it is. */
struct owner {
	const char *pack, *member;
};

static void write_sample(struct family *family, struct owner owner, const char *label, const char *text,
                         double value)
{
	if (!family->begun)
		fprintf(family->stream, "# HELP %s %s in org.bmsd.Pack1(5).\n# TYPE %s %s\n", family->name,
		        family->def->bus_name, family->name,
		        family->oddity.kind == COUNTER ? "counter" : "gauge");
	family->begun = true;
	fprintf(family->stream, "%s{pack=\"%s\"", family->name, owner.pack);
	if (owner.member)
		write_label(family->stream, "member", owner.member);
	if (label)
		write_label(family->stream, label, text);
	fprintf(family->stream, "} %.12g\n", value * family->factor);
}

static void write_list(struct family *family, struct owner owner, const json_t *list)
{
	const char *label = family->oddity.label ? family->oddity.label : "cell";

	for (size_t i = 0; i < json_array_size(list); i++) {
		const json_t *item = json_array_get(list, i);

		if (family->def->type == VALUE_FAULTS)
			write_sample(family, owner, "name", json_string_value(json_object_get(item, "name")),
			             1);
		else if (family->oddity.kind == SET)
			write_sample(family, owner, label, fixed_exact(json_integer_value(item), 0).text, 1);
		else if (json_is_number(item))
			write_sample(family, owner, label, fixed_exact((int64_t)i + 1, 0).text,
			             json_number_value(item));
	}
}

/* What is unknown has no sample. */
static void write_value(struct family *family, struct owner owner, const json_t *whole)
{
	const struct value_def *def = family->def;
	const json_t *value = json_object_get(whole, def->json_name);

	if (json_is_number(value) || json_is_boolean(value))
		write_sample(family, owner, NULL, NULL, json_is_true(value) + json_number_value(value));
	if (def->type == VALUE_LIST || def->type == VALUE_FAULTS)
		write_list(family, owner, value);
	for (size_t i = 0; def->words && def->words[i] && json_is_string(value); i++)
		write_sample(family, owner, def->json_name, def->words[i],
		             strcmp(def->words[i], json_string_value(value)) == 0);
}

static void write_family(struct family family, const struct packs *packs, bool of_members)
{
	for (const struct pack *pack = packs->each; pack < packs->each + packs->count; pack++) {
		const json_t *members = json_object_get(pack->status, "members");

		if (!pack_is_fresh(pack))
			continue;
		if (!of_members)
			write_value(&family, (struct owner){ pack->id.text, NULL }, pack->status);
		for (size_t i = 0; of_members && i < json_array_size(members); i++) {
			const json_t *member = json_array_get(members, i);

			write_value(&family,
			            (struct owner){ pack->id.text,
			                            json_string_value(json_object_get(member, "name")) },
			            member);
		}
	}
}

static void write_presence(FILE *stream, const struct packs *packs)
{
	const struct pack *end = packs->each + packs->count;

	fputs("# HELP bms_up Whether the pack's bmsd answers.\n# TYPE bms_up gauge\n", stream);
	for (const struct pack *pack = packs->each; pack < end; pack++)
		fprintf(stream, "bms_up{pack=\"%s\"} %d\n", pack->id.text, pack_is_fresh(pack));

	fputs("# HELP bms_packs How many bmsd answer on this board.\n# TYPE bms_packs gauge\n", stream);
	unsigned fresh = 0;
	for (const struct pack *pack = packs->each; pack < end; pack++)
		fresh += pack_is_fresh(pack);
	fprintf(stream, "bms_packs %u\n", fresh);

	fputs("# HELP bms_pack_info The pack's name, and its bmsd's version.\n# TYPE bms_pack_info gauge\n",
	      stream);
	for (const struct pack *pack = packs->each; pack < end; pack++) {
		if (!pack->status)
			continue;
		fprintf(stream, "bms_pack_info{pack=\"%s\"", pack->id.text);
		write_label(stream, "name", json_string_value(json_object_get(pack->status, "name")));
		write_label(stream, "version", json_string_value(json_object_get(pack->status, "version")));
		fputs("} 1\n", stream);
	}
}

char *metrics_of(const struct packs *packs)
{
	struct text_stream stream;

	if (!text_stream_open(&stream))
		return NULL;
	write_presence(stream.file, packs);
	for (const struct value_def *def = value_defs; def < value_defs + value_count; def++)
		write_family(family_of(stream.file, "bms_", def), packs, false);
	for (const struct value_def *def = member_defs; def->json_name; def++)
		write_family(family_of(stream.file, "bms_member_", def), packs, true);
	return text_stream_close(&stream);
}
