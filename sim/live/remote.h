/* Asking a running simulator, on the socket that BMS_SIM_SOCKET names. Each returns an exit code. */
#pragma once

#define REMOTE_SOCKET_VARIABLE "BMS_SIM_SOCKET"

int remote_get(void);
int remote_set(const char *key, const char *value);
