/* With the person at the terminal. */
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "ctl/gauge/job.h"

static void PRINTF_LIKE(3, 0) say(struct job *job, enum exit_code code, const char *format, va_list arguments)
{
	char text[2048] = "";

	text_append_va(text, sizeof(text), format, arguments);
	text_make_plain(text);
	fflush(stdout);
	fprintf(stderr, "bmsctl: %s\n", text);
	job->failure = code;
}

bool job_fail(struct job *job, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	say(job, EXIT_REFUSED, format, arguments);
	va_end(arguments);
	return false;
}

bool job_refuse(struct job *job, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	say(job, EXIT_USAGE, format, arguments);
	va_end(arguments);
	return false;
}

bool job_confirm(struct job *job, const char *consequence)
{
	char answer[16] = "";

	if (job->yes)
		return true;
	if (!isatty(STDIN_FILENO))
		return job_fail(job, "%s Add --yes to go on.", consequence);
	fflush(stdout);
	fprintf(stderr, "%s Go on? [y/N] ", consequence);
	return (fgets(answer, sizeof(answer), stdin) &&
	        text_find((const char *const[]){ "y", "yes", NULL }, text_trim(answer)) >= 0) ||
	       job_fail(job, "nothing was changed.");
}

bool job_read_secret(struct job *job, const char *what, char *ret, size_t size)
{
	struct termios before, quiet;
	bool typed = tcgetattr(STDIN_FILENO, &before) == 0;

	if (typed) {
		quiet = before;
		quiet.c_lflag = (quiet.c_lflag & ~(tcflag_t)ECHO) | ECHONL;
		tcsetattr(STDIN_FILENO, TCSANOW, &quiet);
		fprintf(stderr, "%s: ", what);
	}
	bool got = fgets(ret, (int)size, stdin);
	if (typed)
		tcsetattr(STDIN_FILENO, TCSANOW, &before);
	return got || job_refuse(job, "standard input has nothing for: %s.", what);
}

const struct config *job_config(struct job *job)
{
	static struct config config;
	static struct complaints complaints;

	complaints = (struct complaints){ 0 };
	if (pack_read_config(job->config_path, &config, &complaints))
		config_check(&config, &complaints);
	if (complaints.count) {
		fputs(complaints.text, stderr);
		job->failure = EXIT_USAGE;
		return NULL;
	}
	if (config.gauge.chip == GAUGE_NONE) {
		job_refuse(job, "%s has no gauge. Set chip and device under [gauge].", config.path);
		return NULL;
	}
	return &config;
}
