#include "sim/demo/demo.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>

#include "lib/base/system.h"
#include "lib/base/text.h"
#include "sim/demo/bank.h"
#include "sim/demo/cable.h"
#include "sim/demo/children.h"
#include "sim/demo/guide.h"
#include "sim/installed.h"
#include "sim/live/live.h"
#include "sim/live/remote.h"

#define STOP_TIMEOUT_US (5 * US_PER_S)

struct demo {
	sd_event *event;
	struct live live;
	bool has_pack; /* in that; or else a rack of them */
	struct demo_bank bank;
	struct demo_files files;
	struct cable cable, uart_cable;
	pid_t bus, bmsd, gateway, guide; /* 0 when not running */
	int32_t http_port;
	bool ending;
	int exit_code;
};

static void show_log(const char *path)
{
	FILE *stream = fopen(path, "re");
	char line[1024];

	while (stream && fgets(line, sizeof(line), stream))
		fprintf(stderr, "  %s", line);
	if (stream)
		fclose(stream);
}

/* The bus prints its address once it listens. */
static int start_bus(struct demo *demo)
{
	const char *const command[] = {
		"dbus-daemon",          "--nofork", "--nosyslog", "--print-address", "--config-file",
		demo->files.bus_config, NULL
	};
	char address[256];
	int ends[2];

	if (pipe2(ends, O_CLOEXEC) < 0)
		return -errno;
	int result = child_spawn(command, demo->files.bus_log, ends[1], &demo->bus);
	close(ends[1]);
	for (char *at = address; result >= 0 && (at == address || at[-1] != '\n'); at++) {
		if (at == address + sizeof(address) || read(ends[0], at, 1) != 1) {
			show_log(demo->files.bus_log);
			result = -ECHILD;
		}
	}
	close(ends[0]);
	return result;
}

static int on_stop_timeout(sd_event_source *source, uint64_t now_us, void *context)
{
	(void)now_us, (void)context;
	return sd_event_exit(sd_event_source_get_event(source), 0);
}

/* The world goes on until bmsd has gone, so that it can open the paths. */
static int begin_ending(struct demo *demo, int exit_code)
{
	if (!demo->ending)
		demo->exit_code = exit_code;
	demo->ending = true;
	if (!demo->bmsd)
		return sd_event_exit(demo->event, 0);

	kill(demo->bmsd, SIGTERM);
	kill(demo->bmsd, SIGCONT);
	return sd_event_add_time_relative(demo->event, NULL, CLOCK_MONOTONIC, STOP_TIMEOUT_US, 0,
	                                  on_stop_timeout, NULL);
}

static int on_signal(sd_event_source *source, const struct signalfd_siginfo *info, void *demo)
{
	(void)source, (void)info;
	return begin_ending(demo, EXIT_SUCCESS);
}

static int on_bmsd_exit(struct demo *demo)
{
	demo->bmsd = 0;
	if (demo->ending)
		return begin_ending(demo, EXIT_SUCCESS);
	if (access(demo->files.env, F_OK) == 0) {
		fputs("bms-sim: bmsd has ended, and the pack is left as it was. "
		      "To start it again: bmsd --config \"$BMSD_CONFIG\"\n",
		      stderr);
		return 0;
	}
	fputs("bms-sim: bmsd ended as it started:\n", stderr);
	show_log(demo->files.log);
	return begin_ending(demo, EXIT_FAILURE);
}

static int on_child_exit(sd_event_source *source, const siginfo_t *info, void *context)
{
	struct demo *demo = context;

	(void)source;
	if (info->si_pid == demo->bmsd)
		return on_bmsd_exit(demo);
	demo->guide = 0;
	return info->si_code == CLD_EXITED && info->si_status != 0 ? begin_ending(demo, EXIT_FAILURE) : 0;
}

/* A small image may have been built without it. */
static int start_gateway(struct demo *demo)
{
	char program[PATH_MAX];
	struct number_text port = fixed_exact(demo->http_port, 0);
	const char *const command[] = { program, "--port", port.text, NULL };

	installed_path("bin/bms-gateway", program);
	return access(program, X_OK) < 0 ? 0
	                                 : child_spawn(command, demo->files.gateway_log, -1, &demo->gateway);
}

static int start_children(struct demo *demo, const struct config *config, bool headless)
{
	char program[PATH_MAX];
	const char *const command[] = { program, "--config", demo->files.config, NULL };

	/* What bmsd tells a service manager is not for the one that may have started us. */
	unsetenv("NOTIFY_SOCKET");
	unsetenv("JOURNAL_STREAM");
	unsetenv("RUNTIME_DIRECTORY");
	setenv("DBUS_SYSTEM_BUS_ADDRESS", demo->files.bus_address, true);
	setenv(REMOTE_SOCKET_VARIABLE, demo->files.remote_socket, true);
	installed_path("bin/bmsd", program);

	if (explain(start_bus(demo), "start", "dbus-daemon") < 0 ||
	    explain(start_gateway(demo), "start", "bms-gateway") < 0 ||
	    !demo_bank_start(&demo->bank, &demo->files) ||
	    explain(child_spawn(command, demo->files.log, -1, &demo->bmsd), "start", program) < 0)
		return -1;

	struct demo_facts facts = { config,
		                    demo->cable.ends[CABLE_USER].path,
		                    demo->uart_cable.ends[CABLE_USER].path,
		                    demo->bmsd,
		                    demo->gateway,
		                    demo->http_port,
		                    .member_pids = "" };
	for (unsigned i = 0; i < demo->bank.count; i++)
		text_append(facts.member_pids, sizeof(facts.member_pids), "%s%d", i ? " " : "",
		            (int)demo->bank.members[i].bmsd);

	pid_t guide = child_fork();
	if (guide == 0)
		_exit(guide_run(&(struct guide){ &demo->files, &facts,
		                                 demo->bank.count ? &demo->bank.members[0].config : config,
		                                 headless }));
	demo->guide = guide < 0 ? 0 : guide;

	int result =
		guide < 0 ? -errno
			  : sd_event_add_child(demo->event, NULL, demo->bmsd, WEXITED, on_child_exit, demo);
	if (result >= 0)
		result = sd_event_add_child(demo->event, NULL, guide, WEXITED, on_child_exit, demo);
	return explain(result, "watch", "the demo's processes");
}

static int catch_signals(struct demo *demo)
{
	static const int endings[] = { SIGINT, SIGTERM, SIGHUP };
	sigset_t children;
	int result = 0;

	sigemptyset(&children);
	sigaddset(&children, SIGCHLD);
	sigprocmask(SIG_BLOCK, &children, NULL);
	for (size_t i = 0; i < ARRAY_LEN(endings) && result >= 0; i++)
		result = sd_event_add_signal(demo->event, NULL, endings[i] | SD_EVENT_SIGNAL_PROCMASK,
		                             on_signal, demo);
	return result;
}

static bool set_up_pack(struct demo *demo, struct config *config)
{
	const struct demo_files *files = &demo->files;

	demo->has_pack = true;
	return explain(live_init(&demo->live, config, demo->event), "build", "the pack") >= 0 &&
	       explain(live_listen(&demo->live, files->link_socket, link_serve), "listen on",
	               files->link_socket) >= 0 &&
	       explain(live_listen(&demo->live, files->remote_socket, remote_serve), "listen on",
	               files->remote_socket) >= 0;
}

/* A rack's CAN frames go to its first pack's simulator. */
static void point_at_simulator(const struct demo *demo, struct config *config)
{
	const struct demo_member *first = demo->bank.members;

	config->rtu = (struct rtu_config){ .address = 1,
		                           .baud = 9600,
		                           .stop_bits = 1,
		                           .direction = DIRECTION_ADAPTER,
		                           .writes = config->rtu.writes };
	snprintf(config->rtu.device, sizeof(config->rtu.device), "%s", demo->cable.ends[CABLE_BMSD].path);
	snprintf(config->tcp.listen, sizeof(config->tcp.listen), LOOPBACK);
	if (config->uart.device[0])
		snprintf(config->uart.device, sizeof(config->uart.device), "%s",
		         demo->uart_cable.ends[CABLE_BMSD].path);
	config->ship.power_off = false;
	snprintf(config->store.directory, sizeof(config->store.directory), "%s", demo->files.store);
	snprintf(config->nut.socket, sizeof(config->nut.socket), "%s", demo->files.nut_socket);
	live_point_at(first ? &first->live : &demo->live,
	              first ? first->config.simulator.socket : demo->files.link_socket, config);
}

static bool set_up(struct demo *demo, struct config *config, const char *dir)
{
	struct demo_files *files = &demo->files;

	if (explain(sd_event_new(&demo->event), "start", "the demo") < 0 ||
	    explain(catch_signals(demo), "catch", "signals") < 0 ||
	    explain(files_prepare(files, dir), "use", dir ? dir : "/tmp") < 0 ||
	    explain(child_reserve_port(&config->tcp.port), "find", "a free port") < 0 ||
	    explain(child_reserve_port(&demo->http_port), "find", "a free port") < 0 ||
	    explain(cable_lay(&demo->cable, demo->event), "open", "a pseudo-terminal") < 0 ||
	    (config->uart.device[0] &&
	     explain(cable_lay(&demo->uart_cable, demo->event), "open", "a pseudo-terminal") < 0) ||
	    !(config->is_rack ? demo_bank_set_up(&demo->bank, config, files, demo->event)
	                      : set_up_pack(demo, config)))
		return false;

	point_at_simulator(demo, config);
	return explain(files_write_config(files->config, config), "write", files->config) >= 0 &&
	       explain(files_write_bus_config(files), "write", files->bus_config) >= 0;
}

int demo_run(struct config *config, const char *dir, bool headless)
{
	static struct demo demo = { .exit_code = EXIT_FAILURE };

	if (set_up(&demo, config, dir) && start_children(&demo, config, headless) >= 0)
		explain(sd_event_loop(demo.event), "run", "the demo");

	child_end(demo.guide);
	child_end(demo.bmsd);
	child_end(demo.gateway);
	demo_bank_end(&demo.bank);
	child_end(demo.bus);
	files_remove(&demo.files);
	if (demo.has_pack)
		live_free(&demo.live);
	sd_event_unref(demo.event);
	return demo.exit_code;
}
