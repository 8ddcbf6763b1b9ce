#include <fcntl.h>
#include <linux/gpio.h>
#include <string.h>
#include <sys/ioctl.h>

#include "ctl/doctor/checks.h"
#include "lib/base/system.h"
#include "lib/base/text.h"
#include "lib/config/options.h"
#include "lib/hal/backend.h"

static int look_at_line(const struct line_name *place, struct gpio_v2_line_info *ret)
{
	CLEANUP(fd_close) int fd = open(place->chip_path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);

	*ret = (struct gpio_v2_line_info){ .offset = place->offset };
	return fd < 0 || ioctl(fd, GPIO_V2_GET_LINEINFO_IOCTL, ret) < 0 ? -errno : 0;
}

/* *checked_chip: the last one whose permissions were checked, so as to complain of each but once. */
static bool check_line(const char *option, const char *name, struct line_name *checked_chip,
                       struct findings *findings)
{
	struct gpio_v2_line_info info = { 0 };
	struct line_name place;

	int result = kernel_line_locate(line_name_bare(name), &place);
	if (result >= 0 && strcmp(place.chip_path, checked_chip->chip_path) != 0 &&
	    access(place.chip_path, F_OK) == 0) {
		*checked_chip = place;
		check_access("gpio", place.chip_path, R_OK | W_OK, "", findings);
	}
	if (result >= 0)
		result = look_at_line(&place, &info);

	if (result == -EACCES)
		findings_add(findings, FINDING_NOTE, "gpio", "%s is not checked: run this as root.", option);
	else if (result < 0)
		findings_add(findings, FINDING_PROBLEM, "gpio", "%s: %s. 'gpioinfo' lists the lines.", option,
		             result == -ENOTUNIQ ? "two lines have that name" : "there is no such line");
	else if (info.flags & GPIO_V2_LINE_FLAG_USED && strcmp(info.consumer, LINE_CONSUMER) != 0)
		findings_add(findings, FINDING_PROBLEM, "gpio",
		             "%s is held by '%s'. Free it, or use another line.", option,
		             info.consumer[0] ? info.consumer : "the kernel");
	else
		return true;
	return false;
}

static void check_persistence(struct findings *findings)
{
	static const char *const modules[] = { "pinctrl_bcm2835", "pinctrl_rp1" };
	struct hal hal = hal_kernel();

	for (size_t i = 0; i < ARRAY_LEN(modules); i++) {
		char path[HAL_PATH_MAX] = "", value;

		text_append(path, sizeof(path), "/sys/module/%s/parameters/persist_gpio_outputs", modules[i]);
		if (hal.ops->file_read(&hal, path, &value, 1) == 1 && value != 'N' && value != '0') {
			findings_add(
				findings, FINDING_PROBLEM, "raspberry-pi",
				"%s keeps an output driven after its owner has died, so a path would stay closed until "
				"'bmsd --safe-state' has run. Put dtparam=strict_gpiod in config.txt, and reboot.",
				modules[i]);
			return;
		}
	}
}

void check_lines(const struct config *config, struct findings *findings)
{
	struct line_name checked_chip = { 0 };
	unsigned count = 0, sound = 0;

	for (const struct option_def *def = option_defs; def < option_defs + option_count; def++) {
		const char *name = (const char *)config + def->offset;
		char option[2 * CONFIG_TEXT_MAX] = "";

		if (def->type != OPTION_LINE || !name[0])
			continue;
		text_append(option, sizeof(option), "[%s] %s = %s", def->section, def->key, name);
		sound += check_line(option, name, &checked_chip, findings);
		count++;
	}
	if (count && sound == count)
		findings_add(findings, FINDING_OK, "gpio",
		             "All %u lines exist, and nothing but bmsd holds any.", count);
	if (count)
		check_persistence(findings);
}
