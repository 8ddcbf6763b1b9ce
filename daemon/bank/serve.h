/* bmsd for a rack: it reads other bmsd, and serves them as one battery. In the code, such a rack is a bank.
 */
#pragma once

#include "lib/config/config.h"

/* Until SIGTERM or SIGINT. config must last as long as the program. */
MUST_CHECK int bank_serve(struct config *config);
