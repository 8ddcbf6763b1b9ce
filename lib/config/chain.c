#include "lib/config/chain.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define SEPARATORS " ,"

static bool add_devices(struct chain_layout *layout, unsigned long count, unsigned long cells)
{
	if (count > CHAIN_MONITORS_MAX - layout->monitors)
		return false;
	memset(layout->cells + layout->devices, (int)cells, count);
	layout->devices += (unsigned)count;
	layout->monitors += (unsigned)count;
	return true;
}

static const char *read_layout(const char *text, struct chain_layout *layout, unsigned long *ret_cells)
{
	for (text += strspn(text, SEPARATORS); *text; text += strspn(text, SEPARATORS)) {
		char *end;
		unsigned long count = 1, cells = strtoul(text, &end, 10);

		if (tolower((unsigned char)*end) == 'x' && isdigit((unsigned char)end[1])) {
			count = cells;
			cells = strtoul(end + 1, &end, 10);
		}
		if (!isdigit((unsigned char)*text) || !strchr(SEPARATORS, *end) || count == 0)
			return "is not a list of devices. Give the cells of each from the base on, as in 15x6, 4, 3.";
		if (cells < CHAIN_DEVICE_CELLS_MIN || cells > CHAIN_DEVICE_CELLS_MAX)
			return "has a device with too few or too many cells. Each takes 3 to 6; 15x6 is fifteen of six.";
		if (!add_devices(layout, count, cells))
			return "has too many devices. A chain takes 51.";
		*ret_cells += count * cells;
		text = end;
	}
	return NULL;
}

const char *chain_layout_of(const struct config *config, struct chain_layout *ret)
{
	unsigned long wanted = (unsigned long)config->core.cell_count, cells = 0;

	*ret = (struct chain_layout){ .devices = config->chain.bridge ? 1 : 0 };
	const char *wrong = read_layout(config->chain.layout, ret, &cells);
	if (wrong)
		return wrong;

	/* Any other pack may be wired in several ways, and a guess would mix its cells up. */
	if (cells == 0 && wanted <= CHAIN_DEVICE_CELLS_MAX)
		cells = add_devices(ret, 1, wanted) ? wanted : 0;
	else if (cells == 0 && wanted % CHAIN_DEVICE_CELLS_MAX == 0)
		cells = add_devices(ret, wanted / CHAIN_DEVICE_CELLS_MAX, CHAIN_DEVICE_CELLS_MAX) ? wanted
		                                                                                  : 0;
	if (cells == 0)
		return "is needed, since the cells do not come in sixes. Give those of each device, as in 15x6, 4, 3.";
	ret->thermistors = (unsigned)config->afe.thermistors / ret->monitors;
	return cells == wanted ? NULL : "does not add up to [pack] cells. Mend one of them.";
}
