#include "daemon/modbus/sunspec/sunspec.h"

#include <string.h>

#include "daemon/modbus/window.h"
#include "lib/status/values.h"

#define HEADER_REGISTERS 2 /* a model's ID and length */
#define INVERTER_STATE_MAX 3

/* Room for a surge, and for a reload that raises the limits. */
#define CURRENT_ROOM 2

/* The finest factor, down to `finest`, at which so many thousandths fit a register that ends at `most`. */
static int factor_for(int64_t thousandths, int finest, int64_t most)
{
	int factor = finest;

	while (thousandths / power_of_ten((unsigned)(3 + factor)) >= most)
		factor++;
	return factor;
}

struct sunspec sunspec_of(const struct config *config)
{
	struct nameplate plate = nameplate_of(config);
	int64_t most_ma = CURRENT_ROOM * (int64_t)plate.highest_ma,
		most_mw = most_ma * plate.highest_mv / 1000;

	return (struct sunspec){
		.factors = {
			[SCALE_AH] = factor_for(plate.capacity_mah, -2, UINT16_MAX - 1),
			[SCALE_WH] = factor_for((int64_t)plate.capacity_mah * plate.nominal_mv / 1000, 0, UINT16_MAX - 1),
			[SCALE_RATED_W] = factor_for(most_mw, 0, UINT16_MAX - 1),
			[SCALE_SOC] = -1,
			[SCALE_DOD] = -1,
			[SCALE_SOH] = 0,
			[SCALE_V] = factor_for(plate.highest_mv, -2, UINT16_MAX - 1),
			[SCALE_CELL_V] = -3,
			[SCALE_A] = factor_for(most_ma, -2, INT16_MAX),
			[SCALE_LIMIT_A] = factor_for(most_ma, -2, UINT16_MAX - 1),
			[SCALE_W] = factor_for(most_mw, 0, INT16_MAX),
			[SCALE_C] = -1,
		},
		.current_sign = config->sunspec.positive == POSITIVE_CHARGING ? 1 : -1,
		.address = config->rtu.address,
	};
}

/* A limit is rounded to the safe side. */
static int64_t scaled(const struct sunspec *sunspec, const struct point *point, int64_t thousandths)
{
	int64_t step = power_of_ten((unsigned)(3 + sunspec->factors[point->scale]));

	if (point->source == SOURCE_DISCHARGE_LIMIT_V)
		return divide_up(thousandths, step);
	if (point->source == SOURCE_CHARGE_LIMIT_V || point->scale == SCALE_LIMIT_A)
		return divide_down(thousandths, step);
	return divide_nearest(thousandths, step);
}

static void put_text(struct window window, unsigned address, unsigned width, const char *text)
{
	size_t length = strlen(text);

	for (size_t i = 0; i < width; i++)
		window_put(window, address + (unsigned)i,
		           (2 * i < length ? (uint32_t)text[2 * i] << 8 | (uint8_t)text[2 * i + 1] : 0));
}

struct walk {
	const struct sunspec *sunspec;
	struct sources sources;
	struct window window;
	unsigned address;
};

static void put_point(const struct walk *walk, const struct point *point)
{
	int64_t number = walk->sources.numbers[point->source];
	bool known = number != SOURCE_UNKNOWN;

	if (point->source == SOURCE_FACTOR)
		number = walk->sunspec->factors[point->scale];
	else if (point->scale != SCALE_NONE && known)
		number = scaled(walk->sunspec, point, number);

	switch (point->type) {
	case POINT_UINT16:
	case POINT_ENUM16:
		window_put(walk->window, walk->address, register_u16(known, number));
		break;
	case POINT_INT16:
	case POINT_SUNSSF:
	case POINT_PAD:
		window_put(walk->window, walk->address, register_s16(known, number));
		break;
	case POINT_UINT32:
	case POINT_BITFIELD32:
		window_put_32(walk->window, walk->address,
		              known ? (uint32_t)clamp_i64(number, 0, UINT32_MAX - 1) : UINT32_MAX);
		break;
	case POINT_STRING:
		put_text(walk->window, walk->address, point_width(point), walk->sources.texts[point->source]);
		break;
	}
}

static void put_points(struct walk *walk, const struct point *points)
{
	for (const struct point *point = points; point->name; walk->address += point_width(point++))
		if (window_meets(walk->window, walk->address, point_width(point)))
			put_point(walk, point);
}

bool sunspec_read(const struct sunspec_view *view, unsigned address, unsigned count, uint16_t *ret)
{
	struct walk walk = { view->sunspec, .window = { address, count, ret },
		             .address = SUNSPEC_FIRST_MODEL };
	unsigned cells = view->status->cells_mv.count;

	sources_gather(view, &walk.sources);
	put_text(walk.window, SUNSPEC_BASE, SUNSPEC_FIRST_MODEL - SUNSPEC_BASE, SUNSPEC_MARKER);
	for (const struct model *model = sunspec_models; model->id; model++) {
		unsigned cell_width = points_width(model->cell_points);

		walk.sources.numbers[SOURCE_ID] = model->id;
		walk.sources.numbers[SOURCE_LENGTH] =
			points_width(model->points) - HEADER_REGISTERS + cells * cell_width;
		put_points(&walk, model->points);
		for (unsigned i = 0; i < cells && cell_width; i++) {
			if (window_meets(walk.window, walk.address, cell_width))
				sources_take_cell(&walk.sources, view->status, i);
			put_points(&walk, model->cell_points);
		}
	}
	window_put_32(walk.window, walk.address, (uint32_t)SUNSPEC_END_ID << 16);
	return address + count <= walk.address + HEADER_REGISTERS;
}

/* Only the last model has cells, so they move no point that can be written. */
static enum point_source source_at(unsigned address)
{
	unsigned at = SUNSPEC_FIRST_MODEL;

	for (const struct model *model = sunspec_models; model->id; model++)
		for (const struct point *point = model->points; point->name; at += point_width(point++))
			if (at == address)
				return point->source;
	return SOURCE_NONE;
}

enum write_verdict sunspec_write(unsigned address, uint16_t value, struct orders *orders)
{
	switch (source_at(address)) {
	case SOURCE_ALARM_RESET:
		orders->clear_latched = value == 1;
		return value <= 1 ? WRITE_TAKEN : WRITE_BAD_VALUE;
	case SOURCE_OPERATION:
		return value == ORDER_NOTHING ? WRITE_BAD_VALUE
		                              : orders_add_connection(orders, PATHS_ALL, value);
	case SOURCE_CONNECTION:
		return orders_add_connection(orders, PATHS_ALL, value);
	case SOURCE_INVERTER_STATE:
		orders->inverter_state = value;
		return value >= 1 && value <= INVERTER_STATE_MAX ? WRITE_TAKEN : WRITE_BAD_VALUE;
	default:
		return WRITE_NO_SUCH_REGISTER;
	}
}
