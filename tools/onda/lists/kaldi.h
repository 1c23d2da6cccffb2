/* Reads Kaldi's wav.scp, whose lines are "recording path", and its file `segments`, whose lines are
 * "utterance recording start end". */
#ifndef ONDA_TOOL_LISTS_KALDI_H
#define ONDA_TOOL_LISTS_KALDI_H

#include "lists/lines.h"
#include "lists/rows.h"

/* Passes a row to the sink for each segment or, if `segments` is NULL, for each recording.
 * `temp_directory` may be NULL. Returns an exit status. */
int read_kaldi(line_reader *recordings, line_reader *segments, const char *temp_directory,
               row_sink *sink);

#endif
