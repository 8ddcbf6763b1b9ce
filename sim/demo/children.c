#include "sim/demo/children.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "lib/base/inet.h"
#include "lib/base/system.h"

int explain(int result, const char *doing, const char *what)
{
	if (result < 0)
		fprintf(stderr, "bms-sim: cannot %s %s: %s.\n", doing, what,
		        result == -EBUSY    ? "another demo is using it"
		        : result == -EEXIST ? "it has an env, bmsd.log or gateway.log that no demo wrote"
		                            : strerror(-result));
	return result;
}

pid_t child_fork(void)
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
int child_spawn(const char *const *command, const char *log, int output_fd, pid_t *ret)
{
	CLEANUP(fd_close) int log_fd = open(log, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
	pid_t pid = log_fd < 0 ? -1 : child_fork();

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

void child_end(pid_t pid)
{
	if (pid > 0 && kill(pid, SIGKILL) == 0)
		waitpid(pid, NULL, 0);
}

/* A socket that stays bound, and never listens, keeps the port. */
int child_reserve_port(int32_t *ret)
{
	union inet_address address = { 0 };
	socklen_t size = sizeof(address);
	int fd = inet_bind(LOOPBACK, 0);

	if (fd < 0)
		return fd;
	if (getsockname(fd, &address.any, &size) < 0)
		return -errno;
	*ret = ntohs(address.v4.sin_port);
	return 0;
}
