/* The packs in Prometheus's text format. bms-gateway(8) says how a value's name becomes a metric's. */
#pragma once

#include "gateway/packs.h"

/* The caller frees it; NULL if memory ran out. */
char *metrics_of(const struct packs *packs);
