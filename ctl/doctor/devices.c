#include <libgen.h>
#include <limits.h>
#include <net/if.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/sysmacros.h>

#include "ctl/doctor/checks.h"
#include "lib/base/system.h"
#include "lib/base/text.h"
#include "lib/hal/i2c.h"

static void name_driver(const char *path, int32_t address, struct findings *findings)
{
	char device[32] = "", link[PATH_MAX] = "", target[PATH_MAX] = "";
	struct stat about = { 0 };

	stat(path, &about);
	text_append(device, sizeof(device), "%u-%04x", minor(about.st_rdev), address);
	text_append(link, sizeof(link), "/sys/bus/i2c/devices/%s/driver", device);
	findings_add(
		findings, FINDING_PROBLEM, "i2c",
		"The kernel driver '%s' holds 0x%02x on %s. Unbind it from %s, and take it out of the device tree.",
		readlink(link, target, sizeof(target) - 1) > 0 ? basename(target) : "of no name", address,
		path, device);
}

bool check_i2c(const char *path, int32_t address, struct findings *findings)
{
	struct hal hal = hal_kernel();
	CLEANUP(i2c_close) struct i2c_device device = { &hal, path, (uint8_t)address, .claim = HAL_SHARED };
	bool usable = check_access("i2c", path, R_OK | W_OK, "Turn the bus on, and load the module i2c-dev.",
	                           findings);
	int result = i2c_open(&device);

	if (result == -EBUSY)
		name_driver(path, address, findings);
	else if (result == -EACCES)
		findings_add(findings, FINDING_NOTE, "i2c", "0x%02x on %s is not checked: run this as root.",
		             address, path);
	else if (result < 0 && usable)
		findings_add(findings, FINDING_PROBLEM, "i2c", "%s is not an I2C bus: %s.", path,
		             strerror(-result));
	else if (usable)
		findings_add(findings, FINDING_OK, "i2c",
		             "%s may be used, and no kernel driver holds 0x%02x.", path, address);
	return result >= 0;
}

/* Not read, since that starts a conversion which bmsd might have to wait for. */
static void check_file(const char *pattern, struct findings *findings)
{
	struct hal hal = hal_kernel();
	char path[HAL_PATH_MAX];

	if (!pattern[0])
		return;

	int result = hal.ops->file_find(&hal, pattern, path);
	if (result < 0)
		findings_add(findings, FINDING_PROBLEM, "sensor", "%s file fits %s. %s",
		             result == -ENOTUNIQ ? "More than one" : "No", pattern,
		             result == -ENOTUNIQ ? "Name the device by its parent."
		                                 : "Load its driver, or mend the path.");
	else if (check_access("sensor", path, R_OK, "", findings))
		findings_add(findings, FINDING_OK, "sensor", "%s may be read.", path);
}

void check_files(const struct config *config, struct findings *findings)
{
	check_file(config->terminal.file, findings);
	check_file(config->ups.mains_file, findings);
	check_file(config->current.file, findings);
	for (unsigned i = 0; i < CONFIG_THERMOMETERS_MAX; i++)
		check_file(config->thermometers[i].file, findings);
}

static void check_can(const char *interface, struct findings *findings)
{
	CLEANUP(fd_close) int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	struct ifreq request = { 0 };

	text_append(request.ifr_name, sizeof(request.ifr_name), "%s", interface);
	if (fd < 0 || ioctl(fd, SIOCGIFFLAGS, &request) < 0)
		findings_add(findings, FINDING_PROBLEM, "can",
		             "There is no interface %s. Load its driver, or empty the setting.", interface);
	else if (!(request.ifr_flags & IFF_UP))
		findings_add(findings, FINDING_PROBLEM, "can",
		             "%s is down: ip link set %s up type can bitrate 500000", interface, interface);
	else
		findings_add(findings, FINDING_OK, "can", "%s is up.", interface);
}

static void check_nut(const char *socket_path, struct findings *findings)
{
	char path[CONFIG_TEXT_MAX] = "";

	text_append(path, sizeof(path), "%s", socket_path);
	const char *folder = dirname(path);
	if (check_access("nut", folder, R_OK | W_OK, "Install nut-server, or empty [nut] socket.", findings))
		findings_add(findings, FINDING_OK, "nut", "The socket may be made in %s.", folder);
}

/* It is not opened, since that moves its handshake lines. */
bool check_serial(const char *path, struct findings *findings)
{
	struct stat about;
	bool usable = path[0] &&
	              check_access("serial", path, R_OK | W_OK, "Plug it in, or mend the setting.", findings);

	if (usable && (stat(path, &about) < 0 || !S_ISCHR(about.st_mode))) {
		findings_add(findings, FINDING_PROBLEM, "serial", "%s is not a serial port.", path);
		return false;
	}
	if (usable)
		findings_add(findings, FINDING_OK, "serial", "%s may be used.", path);
	return usable;
}

void check_ports(const struct config *config, struct findings *findings)
{
	check_serial(config->rtu.device, findings);
	check_serial(config->uart.device, findings);
	check_serial(config->rack.line.device, findings);
	if (config->current.interface[0])
		check_can(config->current.interface, findings);
	if (config->can.interface[0])
		check_can(config->can.interface, findings);
	if (config->can_native.interface[0] &&
	    strcmp(config->can_native.interface, config->can.interface) != 0)
		check_can(config->can_native.interface, findings);
	if (config->nut.socket[0])
		check_nut(config->nut.socket, findings);
}

void check_store(const struct config *config, struct findings *findings)
{
	const char *folder = config->store.directory;
	struct pack_place usual = pack_store_folder(config->id.text);
	struct statvfs disk;
	struct stat about;

	if (statvfs(folder, &disk) < 0) {
		findings_add(findings,
		             strcmp(folder, usual.text) == 0 && errno == ENOENT ? FINDING_NOTE
		                                                                : FINDING_PROBLEM,
		             "store", "%s: %s. systemd makes %s at the first start; any other is up to you.",
		             folder, strerror(errno), usual.text);
		return;
	}

	uint64_t free_mb = (uint64_t)disk.f_bavail * disk.f_frsize / 1000000;
	if (stat(folder, &about) < 0 || !S_ISDIR(about.st_mode))
		findings_add(findings, FINDING_PROBLEM, "store", "%s is not a folder.", folder);
	else if (disk.f_flag & ST_RDONLY)
		findings_add(findings, FINDING_PROBLEM, "store",
		             "%s is read-only, so no latch would outlast a power cut.", folder);
	else if (free_mb < (uint64_t)config->store.max_mb)
		findings_add(findings, FINDING_PROBLEM, "store",
		             "%s has %u MB free, which is less than [store] max_mb.", folder,
		             (unsigned)free_mb);
	else if (config->simulator.socket[0] || check_access("store", folder, R_OK | W_OK, "", findings))
		findings_add(findings, FINDING_OK, "store", "%s has room.", folder);
}
