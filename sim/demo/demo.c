#include "sim/demo/demo.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "lib/base/inet.h"
#include "lib/base/system.h"
#include "lib/hal/can.h"
#include "sim/demo/cable.h"
#include "sim/demo/guide.h"
#include "sim/installed.h"
#include "sim/live/live.h"
#include "sim/live/remote.h"

#define LOOPBACK "127.0.0.1"
#define STOP_TIMEOUT_US (5 * US_PER_S)

struct demo {
	struct live live;
	struct demo_files files;
	struct cable cable, uart_cable;
	pid_t bus, bmsd, guide; /* 0 when not running */
	bool ending;
	int exit_code;
};

static int explain(int result, const char *doing, const char *what)
{
	if (result < 0)
		fprintf(stderr, "bms-sim: cannot %s %s: %s.\n", doing, what,
		        result == -EBUSY ? "another demo is using it" : strerror(-result));
	return result;
}

static void show_log(const char *path)
{
	FILE *stream = fopen(path, "re");
	char line[1024];

	while (stream && fgets(line, sizeof(line), stream))
		fprintf(stderr, "  %s", line);
	if (stream)
		fclose(stream);
}

/* The child ends with us, whatever ends us. */
static pid_t fork_child(void)
{
	sigset_t none;
	pid_t pid = fork();

	if (pid == 0) {
		sigemptyset(&none);
		sigprocmask(SIG_SETMASK, &none, NULL);
		signal(SIGPIPE, SIG_DFL);
		prctl(PR_SET_PDEATHSIG, SIGTERM);
	}
	return pid;
}

/* Out of the terminal's reach, so that Ctrl-C leaves the order of the endings to us. */
static int spawn(const char *const *command, const char *log, int output_fd, pid_t *ret)
{
	CLEANUP(fd_close) int log_fd = open(log, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
	pid_t pid = log_fd < 0 ? -1 : fork_child();

	if (pid != 0) {
		*ret = pid < 0 ? 0 : pid;
		return pid < 0 ? -errno : 0;
	}
	setpgid(0, 0);
	dup2(output_fd < 0 ? log_fd : output_fd, STDOUT_FILENO);
	dup2(log_fd, STDERR_FILENO);
	execvp(command[0], (char *const *)command);
	perror(command[0]);
	_exit(EXIT_FAILURE);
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
	int result = spawn(command, demo->files.bus_log, ends[1], &demo->bus);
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
		return sd_event_exit(demo->live.event, 0);

	kill(demo->bmsd, SIGTERM);
	kill(demo->bmsd, SIGCONT);
	return sd_event_add_time_relative(demo->live.event, NULL, CLOCK_MONOTONIC, STOP_TIMEOUT_US, 0,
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
	    explain(spawn(command, demo->files.log, -1, &demo->bmsd), "start", program) < 0)
		return -1;

	pid_t guide = fork_child();
	if (guide == 0)
		_exit(guide_run(&(struct guide){ &demo->files, config, demo->cable.ends[CABLE_USER].path,
		                                 demo->uart_cable.ends[CABLE_USER].path, demo->bmsd,
		                                 headless }));
	demo->guide = guide < 0 ? 0 : guide;

	int result = guide < 0 ? -errno
	                       : sd_event_add_child(demo->live.event, NULL, demo->bmsd, WEXITED,
	                                            on_child_exit, demo);
	if (result >= 0)
		result = sd_event_add_child(demo->live.event, NULL, guide, WEXITED, on_child_exit, demo);
	return explain(result, "watch", "the demo's processes");
}

static void point_at_simulator(const struct demo *demo, struct config *config)
{
	char *const interfaces[] = { config->can.interface, config->can_native.interface,
		                     config->current.interface };

	config->rtu = (struct rtu_config){ .address = 1,
		                           .baud = 9600,
		                           .stop_bits = 1,
		                           .direction = DIRECTION_ADAPTER,
		                           .writes = config->rtu.writes };
	snprintf(config->rtu.device, sizeof(config->rtu.device), "%s", demo->cable.ends[CABLE_BMSD].path);
	if (config->uart.device[0])
		snprintf(config->uart.device, sizeof(config->uart.device), "%s",
		         demo->uart_cable.ends[CABLE_BMSD].path);
	config->ship.power_off = false;
	snprintf(config->store.directory, sizeof(config->store.directory), "%s", demo->files.store);
	snprintf(config->afe.device, sizeof(config->afe.device), "%s",
	         demo->live.world.rack.chain ? demo->live.serial.path : demo->files.link_socket);
	snprintf(config->gauge.device, sizeof(config->gauge.device), "%s", demo->files.link_socket);

	/* A rack's voltage may be more than an inverter's dialect can carry. */
	if (!demo->live.world.rack.chain)
		snprintf(config->can.interface, sizeof(config->can.interface), "%s", CAN_INTERFACE_SIMULATOR);
	for (size_t i = 0; i < ARRAY_LEN(interfaces); i++)
		if (interfaces[i][0])
			snprintf(interfaces[i], CONFIG_TEXT_MAX, "%s", CAN_INTERFACE_SIMULATOR);
	snprintf(config->nut.socket, sizeof(config->nut.socket), "%s", demo->files.nut_socket);
	snprintf(config->simulator.socket, sizeof(config->simulator.socket), "%s", demo->files.link_socket);
}

/* A socket that stays bound, and never listens, keeps the port for bmsd across its restarts. */
static int reserve_port(struct tcp_config *config)
{
	union inet_address address = { 0 };
	socklen_t size = sizeof(address);
	int fd = inet_bind(LOOPBACK, 0);

	if (fd < 0)
		return fd;
	if (getsockname(fd, &address.any, &size) < 0)
		return -errno;
	config->port = ntohs(address.v4.sin_port);
	snprintf(config->listen, sizeof(config->listen), LOOPBACK);
	return 0;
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
		result = sd_event_add_signal(demo->live.event, NULL, endings[i] | SD_EVENT_SIGNAL_PROCMASK,
		                             on_signal, demo);
	return result;
}

static bool set_up(struct demo *demo, struct config *config, const char *dir)
{
	struct demo_files *files = &demo->files;

	if (explain(live_init(&demo->live, config), "build", "the pack") < 0 ||
	    explain(catch_signals(demo), "catch", "signals") < 0 ||
	    explain(files_prepare(files, dir), "use", dir ? dir : "/tmp") < 0 ||
	    explain(reserve_port(&config->tcp), "find", "a free port") < 0 ||
	    explain(cable_lay(&demo->cable, demo->live.event), "open", "a pseudo-terminal") < 0 ||
	    (config->uart.device[0] &&
	     explain(cable_lay(&demo->uart_cable, demo->live.event), "open", "a pseudo-terminal") < 0) ||
	    explain(live_listen(&demo->live, files->link_socket, link_serve), "listen on",
	            files->link_socket) < 0 ||
	    explain(live_listen(&demo->live, files->remote_socket, remote_serve), "listen on",
	            files->remote_socket) < 0)
		return false;

	point_at_simulator(demo, config);
	return explain(files_write_config(files, config), "write", files->config) >= 0 &&
	       explain(files_write_bus_config(files), "write", files->bus_config) >= 0;
}

static void end_child(pid_t pid)
{
	if (pid > 0 && kill(pid, SIGKILL) == 0)
		waitpid(pid, NULL, 0);
}

int demo_run(struct config *config, const char *dir, bool headless)
{
	static struct demo demo = { .exit_code = EXIT_FAILURE };

	if (set_up(&demo, config, dir) && start_children(&demo, config, headless) >= 0)
		explain(sd_event_loop(demo.live.event), "run", "the demo");

	end_child(demo.guide);
	end_child(demo.bmsd);
	end_child(demo.bus);
	files_remove(&demo.files);
	live_free(&demo.live);
	return demo.exit_code;
}
