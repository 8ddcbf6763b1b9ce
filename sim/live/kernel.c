#include "sim/live/kernel.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/live/live.h"
#include "sim/live/remote.h"

int kernel_run(const struct config *config)
{
	static struct live live;
	const char *socket_path = getenv(REMOTE_SOCKET_VARIABLE);

	int result = live_init(&live, config);
	if (result >= 0)
		result =
			sd_event_add_signal(live.event, NULL, SIGTERM | SD_EVENT_SIGNAL_PROCMASK, NULL, NULL);
	if (result >= 0)
		result = sd_event_add_signal(live.event, NULL, SIGINT | SD_EVENT_SIGNAL_PROCMASK, NULL, NULL);
	if (result >= 0 && socket_path)
		result = live_listen(&live, socket_path, remote_serve);

	bool listening = result >= 0 && socket_path;
	bool plugged_in = result >= 0 && bridge_plug_in(&live);
	if (plugged_in)
		result = sd_event_loop(live.event);
	if (result < 0)
		fprintf(stderr, "bms-sim: cannot run the board: %s.\n", strerror(-result));

	if (listening)
		unlink(socket_path);
	live_free(&live);
	return plugged_in && result >= 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
