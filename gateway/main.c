#include <getopt.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#include "gateway/http.h"
#include "gateway/mqtt.h"
#include "lib/base/inet.h"
#include "lib/base/system.h"
#include "lib/base/text-file.h"
#include "lib/base/text.h"

#define EXIT_BAD_INPUT 2
#define TICK_ACCURACY_US (20 * US_PER_MS)
#define TOPIC_PREFIX_MAX 64

static const char usage[] =
	"Usage: bms-gateway [OPTION...]\n"
	"Shows this board's battery packs on a web page, to Prometheus and on MQTT. It only reads.\n\n"
	"  --listen ADDRESS           in place of 127.0.0.1; 0.0.0.0 or :: for all\n"
	"  --port PORT                in place of 8480; 0 for no web server\n"
	"  --mqtt HOST                publish to this broker\n"
	"  --mqtt-port PORT           in place of 1883, or 8883 with TLS\n"
	"  --mqtt-user NAME\n"
	"  --mqtt-password-file FILE  with the password as its only line\n"
	"  --mqtt-tls                 use TLS, and the system's authorities\n"
	"  --mqtt-ca FILE             use TLS, and this authority\n"
	"  --mqtt-cert FILE           with --mqtt-key FILE: this board's own certificate\n"
	"  --mqtt-prefix TOPIC        in place of bms\n"
	"  --mqtt-node NAME           for this board in topics, in place of its host name\n"
	"  --mqtt-period SECONDS      between statuses, in place of 5\n"
	"  --mqtt-discovery TOPIC     in place of homeassistant; '' for none\n"
	"  -h, --help, --version\n";

/* Those in capitals are MQTT's. */
static const struct option options[] = {
	{ "listen", required_argument, NULL, 'l' },
	{ "port", required_argument, NULL, 'p' },
	{ "mqtt", required_argument, NULL, 'm' },
	{ "mqtt-port", required_argument, NULL, 'P' },
	{ "mqtt-user", required_argument, NULL, 'U' },
	{ "mqtt-password-file", required_argument, NULL, 'W' },
	{ "mqtt-tls", no_argument, NULL, 'T' },
	{ "mqtt-ca", required_argument, NULL, 'A' },
	{ "mqtt-cert", required_argument, NULL, 'C' },
	{ "mqtt-key", required_argument, NULL, 'K' },
	{ "mqtt-prefix", required_argument, NULL, 'X' },
	{ "mqtt-node", required_argument, NULL, 'N' },
	{ "mqtt-period", required_argument, NULL, 'S' },
	{ "mqtt-discovery", required_argument, NULL, 'D' },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'v' },
	{ 0 },
};

struct gateway {
	const char *address;
	int port;
	struct mqtt_settings settings;
	struct packs packs;
	struct http http;
	struct mqtt mqtt;
};

static const char *given[CHAR_MAX];

static bool refuse(int letter, const char *why)
{
	const struct option *option = options;

	while (option->val != letter)
		option++;
	fprintf(stderr, "bms-gateway: --%s %s. Try 'bms-gateway --help'.\n", option->name, why);
	return false;
}

static bool take_number(int letter, int least, int most, int *field)
{
	int64_t value = *field;
	char why[64] = "";

	text_append(why, sizeof(why), "takes a whole number from %d to %d", least, most);
	if (given[letter] && (text_to_fixed(given[letter], 0, &value) < 0 || value < least || value > most))
		return refuse(letter, why);
	*field = (int)value;
	return true;
}

static bool take_topic(int letter, bool may_be_empty, const char **field)
{
	const char *text = given[letter];

	if (!text)
		return true;
	*field = text;
	return (may_be_empty && !text[0]) ||
	       (text[0] && text[0] != '$' && strlen(text) <= TOPIC_PREFIX_MAX && !text_ends_with(text, "/") &&
	        !strpbrk(text, "+#") &&
	        mosquitto_validate_utf8(text, (int)strlen(text)) == MOSQ_ERR_SUCCESS) ||
	       refuse(letter,
	              "takes up to 64 characters, with no +, # or control character, no $ first and no / last");
}

static bool take_node(struct pack_id *ret)
{
	char host[HOST_NAME_MAX + 1] = "";

	if (gethostname(host, sizeof(host) - 1) == 0)
		host[min_u64(strcspn(host, "."), PACK_ID_MAX)] = '\0';
	return pack_id_parse(given['N'] ? given['N'] : host, ret) || refuse('N', "takes " PACK_ID_RULE);
}

static bool is_readable(int letter)
{
	char why[128] = "";

	if (!given[letter] || access(given[letter], R_OK) == 0)
		return true;
	text_append(why, sizeof(why), "cannot be read: %s", strerror(errno));
	return refuse(letter, why);
}

/* Every character of the line counts, so it is not read as a file of settings is. */
static bool take_password(char ret[MQTT_PASSWORD_MAX + 1])
{
	char text[2 * MQTT_PASSWORD_MAX] = "";

	if (!given['W'])
		return true;
	if (!given['U'])
		return refuse('W', "needs --mqtt-user");

	FILE *stream = fopen(given['W'], "re");
	size_t size = stream ? fread(text, 1, sizeof(text) - 1, stream) : 0;
	if (stream)
		fclose(stream);

	const char *line = text + (strncmp(text, UTF8_MARK, strlen(UTF8_MARK)) == 0 ? strlen(UTF8_MARK) : 0);
	size_t length = strcspn(line, "\r\n");
	if (strlen(text) != size || length == 0 || length > MQTT_PASSWORD_MAX ||
	    line[length + strspn(line + length, " \t\r\n")])
		return refuse('W', "must have the password as its only line, in UTF-8");
	memcpy(ret, line, length);
	return true;
}

static bool take_mqtt(struct mqtt_settings *ret)
{
	bool tls = given['T'] || given['A'] || given['C'];

	for (int letter = 'A'; letter <= 'Z' && !given['m']; letter++)
		if (given[letter])
			return refuse(letter, "needs --mqtt HOST");
	if (!given['m'])
		return true;
	if (!given['m'][0] || strpbrk(given['m'], "/ ") ||
	    (strchr(given['m'], ':') && strchr(given['m'], ':') == strrchr(given['m'], ':')))
		return refuse('m', "takes a host's name or address alone; a port goes in --mqtt-port");
	if (!given['C'] != !given['K'])
		return refuse('C', "and --mqtt-key go together");

	*ret = (struct mqtt_settings){ given['m'],
		                       given['U'],
		                       given['A'],
		                       given['C'],
		                       given['K'],
		                       .prefix = "bms",
		                       .discovery = "homeassistant",
		                       .port = tls ? 8883 : 1883,
		                       .period_s = 5,
		                       .tls = tls };
	return take_number('P', 1, UINT16_MAX, &ret->port) && take_number('S', 1, 3600, &ret->period_s) &&
	       take_topic('X', false, &ret->prefix) && take_topic('D', true, &ret->discovery) &&
	       take_node(&ret->node) && is_readable('A') && is_readable('C') && is_readable('K') &&
	       is_readable('W') && take_password(ret->password);
}

static bool take_options(struct gateway *gateway)
{
	union inet_address address;

	gateway->address = given['l'] ? given['l'] : "127.0.0.1";
	gateway->port = 8480;
	if (inet_parse(gateway->address, 0, &address) < 0)
		return refuse('l', "takes one of this board's IP addresses, with no port");
	return take_number('p', 0, UINT16_MAX, &gateway->port) && take_mqtt(&gateway->settings) &&
	       (gateway->port || gateway->settings.host ||
	        refuse('p', "0 leaves nothing to do without --mqtt"));
}

static int on_tick(sd_event_source *source, uint64_t due_us, void *context)
{
	struct gateway *gateway = context;

	(void)due_us;
	if (gateway->settings.host)
		mqtt_offer(&gateway->mqtt, &gateway->packs);
	packs_ask(&gateway->packs);
	sd_notify(false, "READY=1\nWATCHDOG=1");
	sd_event_source_set_time_relative(source, US_PER_S);
	return sd_event_source_set_enabled(source, SD_EVENT_ONESHOT);
}

/* Signals are blocked before MQTT's thread exists. */
static int run(struct gateway *gateway, sd_event *event)
{
	int result = sd_event_add_signal(event, NULL, SIGTERM | SD_EVENT_SIGNAL_PROCMASK, NULL, NULL);

	if (result >= 0)
		result = sd_event_add_signal(event, NULL, SIGINT | SD_EVENT_SIGNAL_PROCMASK, NULL, NULL);
	if (result >= 0)
		result = sd_event_add_time_relative(event, NULL, CLOCK_MONOTONIC, 0, TICK_ACCURACY_US,
		                                    on_tick, gateway);
	if (result >= 0 && gateway->port)
		result = http_start(&gateway->http, &gateway->packs, gateway->address,
		                    (uint16_t)gateway->port);
	if (result < 0) {
		fprintf(stderr, "bms-gateway: cannot serve on %s port %d: %s.\n", gateway->address,
		        gateway->port, strerror(-result));
		return EXIT_FAILURE;
	}
	if (gateway->settings.host && !mqtt_start(&gateway->mqtt, &gateway->settings))
		return EXIT_BAD_INPUT;
	if (gateway->port)
		fprintf(stderr, "Serving the page and /metrics on %s port %d.\n", gateway->address,
		        gateway->port);
	return sd_event_loop(event) < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	static struct gateway gateway;
	CLEANUP(sd_event_unrefp) sd_event *event = NULL;
	int option;

	while ((option = getopt_long(argc, argv, "h", options, NULL)) != -1 && option != '?')
		given[option] = optarg ? optarg : "";
	if (option == '?' || optind < argc) {
		fputs("Try 'bms-gateway --help'.\n", stderr);
		return EXIT_BAD_INPUT;
	}
	if (given['h'] || given['v'])
		return fputs(given['h'] ? usage : "bms-gateway " BMSD_VERSION "\n", stdout) < 0;
	if (!take_options(&gateway))
		return EXIT_BAD_INPUT;
	if (sd_event_new(&event) < 0)
		return EXIT_FAILURE;

	signal(SIGPIPE, SIG_IGN);
	gateway.packs.event = event;
	int code = run(&gateway, event);
	http_stop(&gateway.http);
	packs_close(&gateway.packs);

	/* MQTT's thread may be inside a library that exit() would take down under it. */
	if (gateway.settings.host)
		_exit(code);
	return code;
}
