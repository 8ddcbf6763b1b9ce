/* The web server. It only reads, and runs on the one event loop. bms-gateway(8) gives its routes and limits.
 */
#pragma once

#include <microhttpd.h>

#include "gateway/packs.h"

/* bmsd has room for eight, and bmsctl must find some left. */
#define HTTP_QUERIES_MAX 4

/* A request that waits for bmsd's store. */
struct query {
	struct http *http;
	struct MHD_Connection *connection; /* NULL: this slot is free */
	sd_bus_slot *call;
};

struct http {
	struct packs *packs;
	struct MHD_Daemon *daemon;
	sd_event_source *input, *timer;
	unsigned connections;
	struct query queries[HTTP_QUERIES_MAX];
};

MUST_CHECK int http_start(struct http *http, struct packs *packs, const char *address, uint16_t port);
void http_stop(struct http *http);

/* Each takes the body; one that is NULL closes the connection. */
enum MHD_Result http_send(struct MHD_Connection *connection, unsigned code, const char *type,
                          struct MHD_Response *body);
enum MHD_Result http_send_text(struct MHD_Connection *connection, unsigned code, const char *type,
                               char *body);
enum MHD_Result http_refuse(struct MHD_Connection *connection, unsigned code, const char *why);

/* Call once a query's answer is queued. */
void http_resume(struct query *query);

/* routes.c */
enum MHD_Result routes_serve(struct http *http, struct MHD_Connection *connection, const char *path);
