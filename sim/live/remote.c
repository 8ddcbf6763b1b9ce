/* A request is "get", or "set KEY VALUE". An answer is a digit, the exit code, and then what to print. */
#include "sim/live/remote.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/socket.h>

#include "lib/base/system.h"
#include "lib/base/text.h"
#include "lib/base/unix-socket.h"
#include "lib/status/json.h"
#include "sim/live/live.h"
#include "sim/world/knobs.h"
#include "sim/world/truth.h"

#define REQUEST_MAX 256
#define ANSWER_MAX 32768
#define SKIP_MAX_MIN 60
#define TIMEOUT_US (10 * US_PER_S)

static void answer_get(struct live *live, char *answer)
{
	json_auto_t *truth = world_truth(&live->world);

	json_object_set(truth, "can", live->can_frames);
	json_object_set_new(truth, "can_count", json_integer(live->can_count));
	json_object_set_new(truth, "reaction_us", json_integer((json_int_t)live->reaction_us));
	CLEANUP(memory_free) char *text = json_dumps(truth, JSON_INDENT(2) | JSON_SHORT_REALS);
	text_append(answer, ANSWER_MAX, "0%s\n", text);
}

static void answer_set(struct live *live, char *arguments, char *answer)
{
	char why[2048] = "", *value = arguments;
	const char *key = strsep(&value, " ");
	int64_t minutes;

	/* bmsd's clock goes on as ever, so to the pack it seems to have stood still. */
	if (strcmp(key, "skip_min") == 0 && value && text_to_fixed(value, 0, &minutes) >= 0 && minutes >= 0 &&
	    minutes <= SKIP_MAX_MIN) {
		live->epoch_us -= (uint64_t)minutes * US_PER_MIN;
		live_catch_up(live);
		text_append(answer, ANSWER_MAX, "0");
	} else if (strcmp(key, "skip_min") == 0)
		text_append(answer, ANSWER_MAX, "2bms-sim: skip_min takes 0 to %d.\n", SKIP_MAX_MIN);
	else if (world_set(&live->world, key, value ? value : "", why, sizeof(why)))
		text_append(answer, ANSWER_MAX, "0");
	else
		text_append(answer, ANSWER_MAX, "2bms-sim: %s.\n", why);
}

int remote_serve(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct client *client = context;
	char request[REQUEST_MAX + 1] = "", answer[ANSWER_MAX] = "";

	(void)source, (void)events;
	live_catch_up(client->live);
	if (recv(fd, request, REQUEST_MAX, 0) > 0) {
		if (strncmp(request, "set ", 4) == 0)
			answer_set(client->live, request + 4, answer);
		else
			answer_get(client->live, answer);
		send(fd, answer, strlen(answer), MSG_NOSIGNAL);
	}
	live_drop(client);
	return 0;
}

static int ask(const char *pack, const char *request)
{
	const char *first = getenv(REMOTE_SOCKET_VARIABLE);
	char answer[ANSWER_MAX] = "", path[PATH_MAX] = "";

	if (!first) {
		fputs("bms-sim: " REMOTE_SOCKET_VARIABLE
		      " is not set. Start the demo, and source its env file.\n",
		      stderr);
		return EXIT_FAILURE;
	}

	text_append(path, sizeof(path), "%s%s%s", first, pack ? "." : "", pack ? pack : "");
	CLEANUP(fd_close) int fd = unix_socket_connect(path, TIMEOUT_US);
	errno = fd < 0 ? -fd : ECONNRESET;
	if (fd < 0 || send(fd, request, strlen(request), MSG_NOSIGNAL) < 0 ||
	    recv(fd, answer, sizeof(answer) - 1, 0) <= 0) {
		fprintf(stderr, "bms-sim: no simulator answers at %s: %s.\n", path, strerror(errno));
		return EXIT_FAILURE;
	}
	fputs(answer + 1, answer[0] == '0' ? stdout : stderr);
	return answer[0] - '0';
}

int remote_get(const char *pack)
{
	return ask(pack, "get");
}

int remote_set(const char *pack, const char *key, const char *value)
{
	char request[REQUEST_MAX] = "";

	text_append(request, sizeof(request), "set %s %s", key, value);
	return ask(pack, request);
}
