/* Turns a FLAC file's bytes into a sequence of intact, decoded frames. It skips whatever lies
 * between them, and notices where another stream begins, as in files that were joined. */
#ifndef ONDA_FORMAT_FLAC_PARSER_H
#define ONDA_FORMAT_FLAC_PARSER_H

#include "format/flac/parallel_decoder.h"

typedef enum onda_flac_item_kind {
    ONDA_FLAC_FRAME = 1,
    ONDA_FLAC_NEW_STREAM, /* The parser's `info` is now that stream's. */
    ONDA_FLAC_END
} onda_flac_item_kind;

typedef struct onda_flac_item {
    onda_flac_item_kind kind;
    int64_t offset; /* This and the next two are a frame's. */
    onda_flac_header header;
    onda_block block;

    /* What was skipped on the way to it. */
    bool follows_junk;           /* Anything but tags. */
    bool follows_cut_frame;      /* A frame that the file's end cuts short. */
    uint32_t damaged_block_size; /* Of a whole frame that failed its checks, or 0. */
} onda_flac_item;

typedef struct onda_flac_parser {
    onda_flac_input input;
    onda_flac_streaminfo info; /* Of the current stream; zeroed if it has none. */
    int64_t offset;            /* Of the first byte that is not accounted for. */

    onda_flac_batch *batch; /* The one in use: `own_batch`, one of `parallel`, or NULL. */
    int64_t batch_offset;
    size_t next_index;
    onda_flac_batch *own_batch;
    onda_flac_parallel_decoder *parallel;

    size_t intact_frames; /* Since the last seek, fault or attempt to start threads. */
    onda_flac_header last_header;
    bool is_recovering; /* After a fault, frames are tried one at a time. */
} onda_flac_parser;

/* A frame's block lasts until the next call. With several `threads` it may decode ahead. */
onda_status onda_flac_parser_next(onda_flac_parser *parser, size_t threads, onda_flac_item *item,
                                  onda_error *error);

/* Drops what has been decoded, and goes on from an offset. */
void onda_flac_parser_move(onda_flac_parser *parser, int64_t offset);

/* Frees its memory. If the stream can seek, the parser can still be used. */
void onda_flac_parser_release(onda_flac_parser *parser);

#endif
