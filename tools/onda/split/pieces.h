/* Plans the pieces of --split, from a cue sheet or from the input's own cues or chapters. */
#ifndef ONDA_TOOL_SPLIT_PIECES_H
#define ONDA_TOOL_SPLIT_PIECES_H

#include "job/inputs.h"
#include "lists/cue_sheet.h"

typedef struct piece {
    size_t number; /* The audio before the first track has the number 0. */
    frame_range range;
    const char *title;     /* A cue's label, or NULL. */
    const onda_tags *tags; /* A track's tags, or NULL. */
} piece;

typedef struct piece_list {
    piece *items; /* In order of their starts. */
    size_t count;
    size_t track_total;
    cue_sheet sheet; /* It is zeroed if the pieces come from cues. */
} piece_list;

/* Fills in a zeroed list, which points into `source`. Returns an exit status. Call free_pieces even
 * after a failure. */
int plan_pieces(piece_list *pieces, const arguments *args, const onda_file_info *source);
void free_pieces(piece_list *pieces);

/* Creates the tags of one piece, which the caller frees. Returns an exit status. */
int make_piece_tags(const piece_list *pieces, const piece *current, const onda_tags *source,
                    const log_context *logger, onda_tags **tags);

#endif
