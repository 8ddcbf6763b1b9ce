#include "sim/live/kernel.h"

#include <errno.h>
#include <grp.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/hal/can.h"
#include "sim/live/live.h"
#include "sim/live/remote.h"

#define PTYS "/dev/pts/"

/* The chain answers at the configured path, which is made a link. Anything else that is there is left alone.
 */
static bool plug_in_rack(struct live *live)
{
	const struct config *config = live->world.config;
	const struct group *dialout = getgrnam("dialout");
	char target[PATH_MAX] = "";

	if (config->current.interface[0]) {
		live->can_fd = can_open(&(struct can_port){ .interface = config->current.interface,
		                                            .own.can_mask = CAN_SFF_MASK });
		if (live->can_fd < 0) {
			fprintf(stderr, "bms-sim: cannot send on %s: %s.\n", config->current.interface,
			        strerror(-live->can_fd));
			return false;
		}
	}
	if (readlink(config->afe.device, target, sizeof(target) - 1) > 0 &&
	    strncmp(target, PTYS, strlen(PTYS)) == 0)
		unlink(config->afe.device); /* left by one of us that was killed */
	if (fchown(live->serial.slave_fd, 0, dialout ? dialout->gr_gid : 0) < 0 ||
	    fchmod(live->serial.slave_fd, 0660) < 0 || symlink(live->serial.path, config->afe.device) < 0) {
		fprintf(stderr, "bms-sim: cannot make %s a link to the chain: %s.\n", config->afe.device,
		        strerror(errno));
		return false;
	}
	return true;
}

int kernel_run(const struct config *config)
{
	static struct live live;
	const char *socket_path = getenv(REMOTE_SOCKET_VARIABLE);

	int result = live_init(&live, config, NULL);
	if (result >= 0)
		result =
			sd_event_add_signal(live.event, NULL, SIGTERM | SD_EVENT_SIGNAL_PROCMASK, NULL, NULL);
	if (result >= 0)
		result = sd_event_add_signal(live.event, NULL, SIGINT | SD_EVENT_SIGNAL_PROCMASK, NULL, NULL);
	if (result >= 0 && socket_path)
		result = live_listen(&live, socket_path, remote_serve);

	bool listening = result >= 0 && socket_path;
	bool linked = result >= 0 && live.world.high_voltage.chain && plug_in_rack(&live);
	bool plugged_in = result >= 0 && (linked || !live.world.high_voltage.chain) && bridge_plug_in(&live);
	if (plugged_in)
		result = sd_event_loop(live.event);
	if (result < 0)
		fprintf(stderr, "bms-sim: cannot run the board: %s.\n", strerror(-result));

	if (linked)
		unlink(config->afe.device);
	if (listening)
		unlink(socket_path);
	live_free(&live);
	return plugged_in && result >= 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
