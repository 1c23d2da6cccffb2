/* Header. */
#ifndef ONDAD_ARGUMENTS_H
#define ONDAD_ARGUMENTS_H

#include "state.h"

void print_usage(void);

bool parse_arguments(ondad_server *server, int argc, char **argv);

#endif
