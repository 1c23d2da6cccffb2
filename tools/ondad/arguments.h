/* Parses sndiod's command line, where a setting applies to all the definitions that follow it. */
#ifndef ONDAD_ARGUMENTS_H
#define ONDAD_ARGUMENTS_H

#include "state.h"

void print_usage(void);

/* Fills in the server's configuration, which keeps pointers into argv. Returns false, after logging
 * the reason, if an argument is bad. */
bool parse_arguments(ondad_server *server, int argc, char **argv);

#endif
