/* Asking a running simulator, on the socket that BMS_SIM_SOCKET names. Each returns an exit code. */
#pragma once

#define REMOTE_SOCKET_VARIABLE "BMS_SIM_SOCKET"

/* pack: one of a rack's, or NULL. */
int remote_get(const char *pack);
int remote_set(const char *pack, const char *key, const char *value);
