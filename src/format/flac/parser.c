#include "format/flac/parser.h"

#include "format/flac/metadata.h"
#include "format/metadata/schemes.h"

#include <stdlib.h>

enum {
    READ_BYTES = 64 << 10,
    SEARCH_BYTES = 4 << 10,
    MAX_BATCH_BYTES = 4 << 20,
    /* Rice codes have no limit, but a frame this much larger than its samples counts as damaged. */
    MAX_EXPANSION = 4,
    MIN_FRAME_LIMIT_BYTES = 1 << 20,
    FRAMES_BEFORE_THREADS = 32
};

void onda_flac_parser_move(onda_flac_parser *parser, int64_t offset)
{
    onda_flac_parallel_decoder_free(parser->parallel);
    parser->parallel = NULL;
    parser->batch = NULL;
    parser->intact_frames = 0;
    parser->offset = offset;
}

void onda_flac_parser_release(onda_flac_parser *parser)
{
    onda_flac_parser_move(parser, parser->offset);
    if (parser->own_batch) {
        onda_flac_batch_release(parser->own_batch);
    }
    free(parser->own_batch);
    parser->own_batch = NULL;
    onda_flac_input_release(&parser->input);
}

/* Gives the batch's next frame, if that is intact and begins where the last one ended. */
static bool take_frame(onda_flac_parser *parser, onda_flac_item *item)
{
    onda_flac_batch *batch = parser->batch;
    size_t index = parser->next_index;
    if (batch->outcomes[index] != ONDA_FLAC_INTACT ||
        parser->batch_offset + (int64_t)batch->frames[index].start != parser->offset) {
        return false;
    }
    item->kind = ONDA_FLAC_FRAME;
    item->offset = parser->offset;
    item->header = parser->last_header = batch->frames[index].header;
    item->block = onda_flac_batch_block(batch, index);
    parser->offset = parser->batch_offset + (int64_t)onda_flac_batch_end(batch, index);
    parser->next_index++;
    parser->intact_frames++;
    parser->is_recovering = false;
    return true;
}

static bool begins_tag(const onda_flac_input *input)
{
    onda_cursor at = {.bytes = input->bytes, .left = input->count};
    return onda_has_magic(&at, 0, "TAG", 3) || onda_has_magic(&at, 0, "APETAGEX", 8) ||
           onda_has_magic(&at, 0, "LYRICSBEGIN", 11);
}

/* The offset of the first stream that begins before `limit` in the window, or `limit`. */
static size_t find_stream(const onda_flac_input *input, size_t limit)
{
    const uint8_t *end = input->bytes + limit;
    for (const uint8_t *at = input->bytes; (at = memchr(at, 'f', (size_t)(end - at))); at++) {
        if (onda_flac_begins_stream(at, input->count - (size_t)(at - input->bytes))) {
            return (size_t)(at - input->bytes);
        }
    }
    return limit;
}

/* Moves past the window's first byte, to the next frame header, stream or end. */
static onda_status resynchronize(onda_flac_parser *parser, onda_error *error)
{
    onda_flac_input *input = &parser->input;
    onda_flac_input_take(input, 1);
    for (size_t at = SEARCH_BYTES; at == SEARCH_BYTES;) {
        onda_flac_header header;
        at = 0;
        ONDA_TRY(onda_flac_input_find_header(input, &parser->info.signal, &at, SEARCH_BYTES,
                                             &header, error));
        ONDA_TRY(onda_flac_input_fill(input, at + ONDA_FLAC_STREAMINFO_OFFSET, error));
        at = find_stream(input, onda_min(at, input->count));
        onda_flac_input_take(input, at);
    }
    onda_flac_parser_move(parser, onda_flac_input_offset(input));
    return ONDA_OK;
}

/* Deals with what is at the start of the window when that is no frame. */
static onda_status pass_other(onda_flac_parser *parser, onda_flac_item *item, onda_error *error)
{
    onda_flac_input *input = &parser->input;
    int64_t id3_bytes = onda_id3_size((onda_cursor){.bytes = input->bytes, .left = input->count});
    if (input->count == 0) {
        item->kind = ONDA_FLAC_END;
    } else if (onda_flac_begins_stream(input->bytes, input->count)) {
        item->kind = ONDA_FLAC_NEW_STREAM;
        ONDA_TRY(onda_flac_read_metadata(input, NULL, &parser->info, &(bool){false}, error));
        onda_flac_parser_move(parser, onda_flac_input_offset(input));
    } else if (id3_bytes > 0) {
        onda_flac_parser_move(parser, parser->offset + id3_bytes);
    } else {
        item->follows_junk |= !begins_tag(input);
        return resynchronize(parser, error);
    }
    return ONDA_OK;
}

/* Decodes the gathered frames, and again with more bytes for as long as the first needs them. */
static onda_status decode_gathered(onda_flac_parser *parser, onda_error *error)
{
    onda_flac_input *input = &parser->input;
    onda_flac_batch *batch = parser->own_batch;
    size_t limit = onda_max(MAX_EXPANSION * onda_flac_verbatim_bytes(&batch->frames->header),
                            MIN_FRAME_LIMIT_BYTES);
    for (size_t given = 0; given < input->count;) {
        given = input->count;
        if (!onda_flac_batch_decode(batch, input->kernel, input->bytes, given)) {
            return onda_fail_memory(error);
        }
        if (batch->outcomes[0] == ONDA_FLAC_UNFINISHED) {
            batch->count = 1;
            ONDA_TRY(onda_flac_input_fill(input, onda_min(2 * given, limit), error));
        }
    }
    return ONDA_OK;
}

/* Makes a batch on this thread whose first frame is intact, or else moves past what is there. */
static onda_status decode_alone(onda_flac_parser *parser, onda_flac_item *item, onda_error *error)
{
    onda_flac_input *input = &parser->input;
    parser->own_batch =
        parser->own_batch ? parser->own_batch : calloc(1, sizeof *parser->own_batch);
    onda_flac_batch *batch = parser->own_batch;
    if (!batch) {
        return onda_fail_memory(error);
    }
    onda_flac_batch_limits limits = {parser->is_recovering ? 1 : input->kernel->lanes,
                                     MAX_BATCH_BYTES};
    input->read_bytes = READ_BYTES;
    ONDA_TRY(onda_flac_input_seek(input, parser->offset, error));
    ONDA_TRY(onda_flac_gather(input, &parser->info, limits, batch, &(size_t){0}, error));
    if (batch->count == 0) {
        return pass_other(parser, item, error);
    }
    ONDA_TRY(decode_gathered(parser, error));
    if (batch->outcomes[0] == ONDA_FLAC_INTACT) {
        parser->batch = batch;
        parser->batch_offset = parser->offset;
        return ONDA_OK;
    }
    item->follows_junk = parser->is_recovering = true;
    item->follows_cut_frame |= batch->outcomes[0] == ONDA_FLAC_UNFINISHED;
    if (batch->outcomes[0] == ONDA_FLAC_DAMAGED && item->damaged_block_size == 0) {
        item->damaged_block_size = batch->frames->header.block_size;
    }
    return resynchronize(parser, error);
}

static onda_status next_batch(onda_flac_parser *parser, size_t threads, onda_flac_item *item,
                              onda_error *error)
{
    parser->batch = NULL;
    parser->next_index = 0;
    if (!parser->parallel && threads > 1 && parser->intact_frames >= FRAMES_BEFORE_THREADS) {
        parser->intact_frames = 0;
        ONDA_TRY(onda_flac_input_seek(&parser->input, parser->offset, error));
        parser->parallel =
            onda_flac_parallel_decoder_start(&parser->input, &parser->last_header, threads);
    }
    if (!parser->parallel) {
        return decode_alone(parser, item, error);
    }
    onda_status status =
        onda_flac_parallel_decoder_next(parser->parallel, &parser->input, &parser->info,
                                        &parser->batch, &parser->batch_offset, error);
    if (!parser->batch) {
        onda_flac_parser_move(parser, parser->offset);
    }
    return status;
}

onda_status onda_flac_parser_next(onda_flac_parser *parser, size_t threads, onda_flac_item *item,
                                  onda_error *error)
{
    *item = (onda_flac_item){0};
    while (!item->kind) {
        if (!parser->batch || parser->next_index == parser->batch->count) {
            ONDA_TRY(next_batch(parser, threads, item, error));
        } else if (!take_frame(parser, item)) {
            /* Every fault is met again at the head of a batch on this thread, so that the outcome
             * does not depend on the number of lanes or threads. */
            onda_flac_parser_move(parser, parser->offset);
        }
    }
    return ONDA_OK;
}
