/* bmsd for a rack: it reads other bmsd, and serves them as one battery. In the code, such a rack is a bank.
 */
#pragma once

#include "lib/config/config.h"

#define BANK_RELOAD_WORDS "a rack takes a new configuration by a restart, which moves no switch"

/* Until SIGTERM or SIGINT. config must last as long as the program. */
MUST_CHECK int bank_serve(struct config *config);
