#include <getopt.h>
#include <string.h>

#include "ctl/gauge/chip.h"

#define TRY_HELP " Try 'bmsctl gauge --help'."

#define TI_UNSEAL_KEY 0x36720414
#define TI_FULL_ACCESS_KEY 0xFFFFFFFF

static const char usage[] =
	"Usage: bmsctl gauge [OPTION...] VERB\n"
	"Commissions a bq34z100-G1, through bmsd or, if that is down, on the bus.\n\n"
	"  info                  what it is, what it reads and how far it has learned\n"
	"  get [NAME...]         parameters, in bqStudio's units; part of a name will do\n"
	"  set NAME VALUE...     change them\n"
	"  export [FILE]         write them as a .gg.csv\n"
	"  diff FILE             compare them with a .gg.csv\n"
	"  import FILE           take them from a .gg.csv\n"
	"  setup                 derive them from the pack's configuration\n"
	"  calibrate offsets     with no current\n"
	"  calibrate voltage MV | current MA | temperature C\n"
	"                        against what you have measured; a discharge is negative\n"
	"  learn                 lead the learning cycle; stop and run it again at will\n"
	"  flash FILE            write a .df.fs or .bq.fs image, also in ROM mode. The\n"
	"                        chemistry's tables come only from such an image\n"
	"  seal, unseal\n"
	"  resume, abandon       finish, or forget, a change that was cut short\n\n"
	"  --dry-run             check and show, and write nothing\n"
	"  --yes                 do not ask before what cannot be undone\n"
	"  --keys FILE           the unseal and full-access keys, if they are not TI's;\n"
	"                        '-' reads them from the terminal or a pipe\n"
	"  --with-keys           with get, export, diff and import: the keys as well\n"
	"  --keep-calibration    with diff and import: leave this board's own\n"
	"  --once                with learn: one look; exit with 1 if it is stuck\n"
	"  --rested              with learn: the pack has been empty for 5 hours\n"
	"  --json                with info, get and learn\n"
	"  --pack NAME           one of several packs on this board\n"
	"  --config FILE         in place of /etc/bmsd/bmsd.conf\n";

static const struct option options[] = {
	{ "dry-run", no_argument, NULL, 'n' },
	{ "yes", no_argument, NULL, 'y' },
	{ "keys", required_argument, NULL, 'k' },
	{ "with-keys", no_argument, NULL, 'w' },
	{ "keep-calibration", no_argument, NULL, 'c' },
	{ "once", no_argument, NULL, 'o' },
	{ "rested", no_argument, NULL, 'r' },
	{ "json", no_argument, NULL, 'j' },
	{ "config", required_argument, NULL, 'f' },
	{ "help", no_argument, NULL, 'h' },
	{ 0 },
};

#define FOR_ALL "kfy"

static const struct verb {
	const char *name;
	bool (*run)(struct job *job);
	const char *options; /* by their letters above */
	int least, most;     /* words */
} verbs[] = {
	{ "info", gauge_info, "j", 0, 0 },      { "get", gauge_get, "jw", 0, INT_MAX },
	{ "set", gauge_set, "n", 1, INT_MAX },  { "export", gauge_export, "w", 0, 1 },
	{ "diff", gauge_diff, "wc", 1, 1 },     { "import", gauge_import, "nwc", 1, 1 },
	{ "setup", gauge_setup, "n", 0, 0 },    { "calibrate", gauge_calibrate, "n", 1, 2 },
	{ "learn", gauge_learn, "norj", 0, 0 }, { "flash", gauge_flash, "n", 1, 1 },
	{ "seal", gauge_seal, "n", 0, 0 },      { "unseal", gauge_unseal, "", 0, 0 },
	{ "resume", gauge_resume, "n", 0, 0 },  { "abandon", gauge_abandon, "", 0, 0 },
};

/* Moves the words to the front of argv, and returns their count, or -1. getopt() would take -2000 for an
 * option. */
static int sort_arguments(int argc, char **argv, const char **given)
{
	int count = 0;
	bool only_words = false;

	for (int at = 1; at < argc;) {
		if (only_words || (strncmp(argv[at], "--", 2) != 0 && strcmp(argv[at], "-h") != 0)) {
			argv[++count] = argv[at++];
			continue;
		}

		char *pair[] = { argv[0], argv[at], at + 1 < argc ? argv[at + 1] : NULL, NULL };
		optind = 0;
		int letter = getopt_long(pair[2] ? 3 : 2, pair, "+h", options, NULL);
		if (letter == '?')
			return -1;
		only_words = letter == -1;
		if (!only_words)
			given[letter] = optarg ? optarg : "";
		at += optind - 1;
	}
	return count;
}

static const struct verb *choose_verb(struct job *job, const char *name, const char *const *given)
{
	for (const struct verb *verb = verbs; verb < verbs + ARRAY_LEN(verbs); verb++) {
		const struct option *option = options;

		if (strcmp(verb->name, name) != 0)
			continue;
		while (option->name && !(given[option->val] && !strchr(verb->options, option->val) &&
		                         !strchr(FOR_ALL, option->val)))
			option++;
		if (option->name)
			job_refuse(job, "'gauge %s' takes no --%s." TRY_HELP, name, option->name);
		else if (job->word_count < verb->least || job->word_count > verb->most)
			job_refuse(job, "'gauge %s' has too %s arguments." TRY_HELP, name,
			           job->word_count < verb->least ? "few" : "many");
		else
			return verb;
		return NULL;
	}
	job_refuse(job, "'gauge %s' is not a verb." TRY_HELP, name);
	return NULL;
}

enum exit_code gauge_run(struct gauge_port *port, int argc, char **argv)
{
	static char name[] = "bmsctl gauge"; /* for getopt's own messages */
	const char *given[CHAR_MAX] = { 0 };

	argv[0] = name;
	int count = sort_arguments(argc, argv, given);
	if (count < 0)
		return EXIT_USAGE;
	if (given['h'])
		return fputs(usage, stdout) < 0 ? EXIT_REFUSED : EXIT_OK;

	struct job job = {
		port,
		argv + 2,
		count ? count - 1 : 0,
		.dry_run = given['n'],
		.yes = given['y'],
		.json = given['j'],
		.with_keys = given['w'],
		.keep_calibration = given['c'],
		.once = given['o'],
		.rested = given['r'],
		.config_path = given['f'],
		.failure = EXIT_REFUSED,
		.keys.to = { [ACCESS_UNSEALED] = TI_UNSEAL_KEY, [ACCESS_FULL] = TI_FULL_ACCESS_KEY },
	};
	const struct verb *verb = choose_verb(&job, count ? argv[1] : "info", given);
	if (!verb || (given['k'] && !keys_read(&job, given['k'])))
		return job.failure;

	bool was_clear = !keep_has_unfinished(), done = verb->run(&job);
	done = chip_close(&job) && done;
	if (!done && (was_clear || verb->run == gauge_resume) && keep_has_unfinished())
		fputs("bmsctl: that is unfinished. 'bmsctl gauge resume' goes on with it.\n", stderr);
	return done ? EXIT_OK : job.failure;
}
