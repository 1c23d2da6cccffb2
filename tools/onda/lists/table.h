/* Reads a manifest that is a table: CSV with commas, semicolons or bars, or TSV. */
#ifndef ONDA_TOOL_LISTS_TABLE_H
#define ONDA_TOOL_LISTS_TABLE_H

#include "lists/lines.h"
#include "lists/rows.h"

/* Passes each row to the sink. Returns an exit status. */
int read_table(line_reader *lines, row_sink *sink);

#endif
