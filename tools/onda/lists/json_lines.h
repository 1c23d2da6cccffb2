/* Reads a manifest in JSON Lines, which has an object on each line. */
#ifndef ONDA_TOOL_LISTS_JSON_LINES_H
#define ONDA_TOOL_LISTS_JSON_LINES_H

#include "lists/lines.h"
#include "lists/rows.h"

/* Passes each row to the sink. Returns an exit status. */
int read_json_lines(line_reader *lines, row_sink *sink);

#endif
