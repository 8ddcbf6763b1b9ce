/* Our own CAN frames, of node 0, in Vector's DBC format. */
#include <inttypes.h>
#include <stdio.h>

#include "daemon/can/native.h"
#include "daemon/modbus/map.h"
#include "maps/maps.h"

/* The file gives every frame first, and the names of values after them. */
enum part {
	PART_FRAMES,
	PART_NAMES,
};

struct place {
	enum part part;
	canid_t id;
	unsigned bit;
};

static const struct {
	char sign;
	int64_t least, most, not_available;
} forms[] = {
	[REGISTER_U16] = { '+', 0, UINT16_MAX - 1, UINT16_MAX },
	[REGISTER_S16] = { '-', -INT16_MAX, INT16_MAX, INT16_MIN },
	[REGISTER_S32] = { '-', -INT32_MAX, INT32_MAX, INT32_MIN },
};

static void write_plain(struct place *place, const char *name, unsigned bits)
{
	if (place->part == PART_FRAMES)
		printf(" SG_ %s : %u|%u@1+ (1,0) [0|%u] \"\" Vector__XXX\n", name, place->bit, bits,
		       BIT(bits) - 1);
	place->bit += bits;
}

static void write_number(struct place *place, const char *name, const struct value_def *def)
{
	struct meaning meaning = meaning_of(def);
	enum register_form form = def->modbus.form;
	double steps = (double)power_of_ten(meaning.decimals);

	if (place->part == PART_FRAMES) {
		printf(" SG_ %s : %u|%u@1%c (%s,0) [%.10g|%.10g] \"%s\" Vector__XXX\n", name, place->bit,
		       16 * register_width(form), forms[form].sign, step_of(meaning.decimals),
		       (double)forms[form].least / steps, (double)forms[form].most / steps, meaning.unit);
	} else if (def->type != VALUE_BOOL) {
		printf("VAL_ %u %s", place->id, name);
		for (size_t i = 0; def->words && def->words[i]; i++)
			printf(" %zu \"%s\"", i, def->words[i]);
		printf(" %" PRId64 " \"not available\" ;\n", forms[form].not_available);
	}
	place->bit += 16 * register_width(form);
}

/* Some tools take at most 32 characters, hence the one letter. */
static void write_faults(struct place *place, const struct value_def *def)
{
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		char name[64];

		snprintf(name, sizeof(name), "%c_%s", def->json_name[0], fault_defs[fault].name);
		for (char *at = name; *at; at++)
			if (*at == '-')
				*at = '_';
		write_plain(place, name, 1);
	}
}

static void write_frame(enum part part, const struct native_frame *frame)
{
	struct place place = { part, NATIVE_ID(frame - native_frames, 0), 0 };
	unsigned bytes = 0;

	for (size_t i = 0; i < NATIVE_WORDS && frame->values[i]; i++)
		bytes += 2 * register_width(value_find(frame->values[i])->modbus.form);
	if (part == PART_FRAMES)
		printf("\nBO_ %u %s: %u bmsd\n", place.id, frame->name, bytes);

	for (size_t i = 0; i < NATIVE_WORDS && frame->values[i]; i++) {
		const struct value_def *def = value_find(frame->values[i]);
		char name[64];

		snprintf(name, sizeof(name), "%s%s", meaning_of(def).name,
		         def->type == VALUE_LIST ? "_count" : "");
		if (def->type == VALUE_FAULTS)
			write_faults(&place, def);
		else if (def->type == VALUE_LIST)
			write_plain(&place, name, 16);
		else
			write_number(&place, name, def);
	}
}

static void write_series(enum part part, const struct native_series *series)
{
	const struct value_def *def = value_find(series->value);
	unsigned each = series->as_bits ? NATIVE_BITS : NATIVE_WORDS;
	struct place place = { part, 0, 0 };

	for (unsigned i = 0; i < map_list_room(def); i++) {
		char name[64];

		if (i % each == 0)
			place = (struct place){ part, NATIVE_ID(series->first + i / each, 0), 0 };
		if (i % each == 0 && part == PART_FRAMES)
			printf("\nBO_ %u %s_%u: %d bmsd\n", place.id, series->name, i + 1, CAN_MAX_DLEN);
		snprintf(name, sizeof(name), "%s_%u", meaning_of(def).name, i + 1);
		if (series->as_bits)
			write_plain(&place, name, 1);
		else
			write_number(&place, name, def);
	}
}

void write_dbc(void)
{
	puts("VERSION \"bmsd\"\n\nNS_ :\n\tVAL_\n\nBS_:\n\nBU_: bmsd");
	for (enum part part = PART_FRAMES; part <= PART_NAMES; part++) {
		for (const struct native_frame *frame = native_frames; frame->name; frame++)
			write_frame(part, frame);
		for (const struct native_series *series = native_series; series->name; series++)
			write_series(part, series);
		putchar('\n');
	}
}
