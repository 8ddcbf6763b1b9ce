/* What each address answers. No part of a request is ever used as a file's name. */
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#include "gateway/http.h"
#include "gateway/metrics.h"
#include "lib/base/prefix.h"
#include "lib/base/system.h"
#include "lib/base/text.h"
#include "lib/status/json.h"

#define JSON "application/json"
#define SCRIPT "text/javascript; charset=utf-8"
#define PACKS "/api/packs"

#define ANSWER_US (8 * US_PER_S)
#define EVENTS 100U
#define HISTORY_ROWS 400
#define USUAL_SPAN_S 3600
#define SPAN_MAX_S (INT64_C(3660) * 24 * 3600)

static const struct file {
	const char *path, *name, *type;
} files[] = {
	{ "/", "index.html", "text/html; charset=utf-8" },
	{ "/style.css", "style.css", "text/css; charset=utf-8" },
	{ "/icon.svg", "icon.svg", "image/svg+xml" },
	{ "/app.js", "app.js", SCRIPT },
	{ "/now.js", "now.js", SCRIPT },
	{ "/past.js", "past.js", SCRIPT },
	{ "/words.js", "words.js", SCRIPT },
	{ "/chart.js", CHART_JS, SCRIPT },
};

static enum MHD_Result send_file(struct MHD_Connection *connection, const struct file *file)
{
	char path[PATH_MAX] = "";
	struct stat about;

	if (file->name[0] != '/')
		installed_path("share/bmsd/web/", path);
	text_append(path, sizeof(path), "%s", file->name);

	CLEANUP(fd_close) int fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0 || fstat(fd, &about) < 0)
		return http_refuse(connection, MHD_HTTP_NOT_FOUND, "That file is not installed.");
	return http_send(connection, MHD_HTTP_OK, file->type,
	                 MHD_create_response_from_fd64((uint64_t)about.st_size, fd_take(&fd)));
}

static enum MHD_Result send_json(struct MHD_Connection *connection, json_t *taken)
{
	json_auto_t *json = taken;

	return http_send_text(connection, MHD_HTTP_OK, JSON,
	                      json_dumps(json, JSON_COMPACT | JSON_SHORT_REALS));
}

static json_t *list_of(const struct packs *packs)
{
	static const char *const keys[] = { "name", "state", "soc_percent" };
	json_t *list = json_array();

	for (const struct pack *pack = packs->each; pack < packs->each + packs->count; pack++) {
		json_t *entry = pack_to_json(pack);

		json_object_del(entry, "status");
		for (size_t i = 0; i < ARRAY_LEN(keys); i++)
			json_object_set(entry, keys[i],
			                pack->status ? json_object_get(pack->status, keys[i]) : json_null());
		json_array_append_new(list, entry);
	}
	return list;
}

static int on_answer(sd_bus_message *answer, void *context, sd_bus_error *unused)
{
	const sd_bus_error *error = sd_bus_message_get_error(answer);
	struct query *query = context;
	const char *json;

	(void)unused;
	if (sd_bus_error_has_name(error, SD_BUS_ERROR_INVALID_ARGS))
		http_refuse(query->connection, MHD_HTTP_NOT_FOUND, "There is no such recording.");
	else if (error || sd_bus_message_read(answer, "s", &json) < 0)
		http_refuse(query->connection, MHD_HTTP_SERVICE_UNAVAILABLE,
		            "bmsd, or its store, does not answer.");
	else
		http_send_text(query->connection, MHD_HTTP_OK, JSON, strdup(json));
	http_resume(query);
	return 0;
}

static enum MHD_Result ask(struct http *http, struct MHD_Connection *connection, const struct pack *pack,
                           const char *method, const char *types, ...)
{
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *call = NULL;
	struct query *query = http->queries;
	sd_bus *bus = http->packs->bus;
	va_list arguments;

	while (query < http->queries + HTTP_QUERIES_MAX && query->connection)
		query++;
	if (query == http->queries + HTTP_QUERIES_MAX)
		return http_refuse(connection, MHD_HTTP_TOO_MANY_REQUESTS,
		                   "Too many questions about the past are waiting.");

	int result = bus ? sd_bus_message_new_method_call(bus, &call, bus_name_of(pack->id.text).text,
	                                                  BUS_PATH, BUS_INTERFACE, method)
	                 : -ENOTCONN;
	va_start(arguments, types);
	if (result >= 0)
		result = sd_bus_message_appendv(call, types, arguments);
	va_end(arguments);
	if (result < 0 || sd_bus_call_async(bus, &query->call, call, on_answer, query, ANSWER_US) < 0)
		return http_refuse(connection, MHD_HTTP_SERVICE_UNAVAILABLE,
		                   "The system bus does not answer.");

	query->http = http;
	query->connection = connection;
	MHD_suspend_connection(connection);
	return MHD_YES;
}

static bool parse_count(const char *text, int64_t most, int64_t *ret)
{
	return text_to_fixed(text, 0, ret) >= 0 && *ret >= 1 && *ret <= most;
}

static enum MHD_Result ask_history(struct http *http, struct MHD_Connection *connection,
                                   const struct pack *pack)
{
	const char *span = MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, "span_s");
	int64_t span_s = USUAL_SPAN_S;

	if (span && !parse_count(span, SPAN_MAX_S, &span_s))
		return http_refuse(connection, MHD_HTTP_BAD_REQUEST,
		                   "span_s is a whole number of seconds, up to ten years.");
	return ask(http, connection, pack, "History", "xxu", calendar_ms() - span_s * 1000, INT64_MAX,
	           (uint32_t)divide_up(span_s, HISTORY_ROWS));
}

static const char *after(const char *text, const char *beginning)
{
	return strncmp(text, beginning, strlen(beginning)) == 0 ? text + strlen(beginning) : NULL;
}

static enum MHD_Result serve_pack(struct http *http, struct MHD_Connection *connection, const char *path)
{
	const char *rest = strchrnul(path, '/'), *recording = after(rest, "/recordings/");
	char id[PACK_ID_MAX + 2] = "";
	int64_t number;

	text_append(id, sizeof(id), "%.*s", (int)(rest - path), path);
	const struct pack *pack = packs_find(http->packs, id);
	if (!pack)
		return http_refuse(connection, MHD_HTTP_NOT_FOUND,
		                   "There is no such pack. " PACKS " lists them.");
	if (!rest[0])
		return send_json(connection, pack_to_json(pack));
	if (strcmp(rest, "/history") == 0)
		return ask_history(http, connection, pack);
	if (strcmp(rest, "/events") == 0)
		return ask(http, connection, pack, "Events", "xxu", INT64_MIN, INT64_MAX, EVENTS);
	if (strcmp(rest, "/recordings") == 0)
		return ask(http, connection, pack, "Recordings", "");
	if (recording && parse_count(recording, UINT32_MAX, &number))
		return ask(http, connection, pack, "Recording", "u", (uint32_t)number);
	return http_refuse(connection, MHD_HTTP_NOT_FOUND,
	                   "A pack has history, events, recordings and recordings/N.");
}

enum MHD_Result routes_serve(struct http *http, struct MHD_Connection *connection, const char *path)
{
	const char *of_pack = after(path, PACKS "/");

	for (const struct file *file = files; file < files + ARRAY_LEN(files); file++)
		if (strcmp(path, file->path) == 0)
			return send_file(connection, file);
	if (strcmp(path, "/metrics") == 0)
		return http_send_text(connection, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8",
		                      metrics_of(http->packs));
	if (strcmp(path, PACKS) == 0)
		return send_json(connection, list_of(http->packs));
	if (of_pack)
		return serve_pack(http, connection, of_pack);
	return http_refuse(connection, MHD_HTTP_NOT_FOUND, "Nothing is here. Try /, /metrics or " PACKS ".");
}
