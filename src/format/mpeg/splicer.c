#include "format/mpeg/splicer.h"

#include "base/size.h"
#include "codec/mp3/granule.h"
#include "codec/mp3/packet.h"

#include <stdlib.h>
#include <string.h>

typedef struct frame {
    onda_mpeg_header header;
    uint8_t *bytes;
} frame;

/* Returns false unless a whole frame begins at the offset. */
static bool find_frame(const onda_builder *run, size_t offset, frame *found)
{
    if (offset >= run->size) {
        return false;
    }
    found->bytes = run->bytes + offset;
    onda_cursor at = {.bytes = found->bytes, .left = run->size - offset};
    return onda_mpeg_parse_header(at, &found->header) && found->header.bytes > 0 &&
           found->header.bytes <= at.left;
}

static size_t list_frames(const onda_builder *run, frame list[ONDA_MP3_MAX_OVERLAP])
{
    size_t count = 0;
    for (size_t offset = 0; count < ONDA_MP3_MAX_OVERLAP && find_frame(run, offset, &list[count]);
         count++) {
        offset += list[count].header.bytes;
    }
    return count;
}

static size_t borrowed_bytes(const frame *of)
{
    return onda_mp3_main_data_begin(&of->header, of->bytes);
}

/* A number that tells apart the block types of a frame's first granule. */
static unsigned block_types(const frame *of, const onda_mp3_band_set *bands)
{
    const onda_mpeg_header *header = &of->header;
    uint8_t side_info[ONDA_MP3_MAX_SIDE_BYTES + sizeof(uint64_t)] = {0};
    onda_mp3_granule granules[2][2] = {0};
    memcpy(side_info, of->bytes + onda_mp3_min_frame_bytes(header) - header->side_bytes,
           header->side_bytes);
    onda_mp3_read_side_info(header, side_info, bands, granules);
    return granules[0][0].block_type << 2 | granules[0][1].block_type;
}

/* Returns the first frame to take from the newer run. The aliasing of two overlapping blocks
 * cancels only if their windows match, so a frame for which both encoders chose the same is
 * preferred. */
static size_t choose_join(const frame *older, const frame *newer, size_t count)
{
    onda_mp3_band_set bands;
    onda_mp3_make_bands(&bands, older[0].header.rate_index);
    size_t last_that_fits = 0;
    for (size_t i = count - 1; i >= ONDA_MP3_FIRST_JOIN; i--) {
        if (borrowed_bytes(&newer[i]) <= borrowed_bytes(&older[i])) {
            if (block_types(&newer[i], &bands) == block_types(&older[i], &bands)) {
                return i;
            }
            last_that_fits = onda_max(last_that_fits, i);
        }
    }
    return last_that_fits;
}

/* Copies the bytes that frame `join` of the newer run borrows to the end of the older frames. */
static void move_reservoir(const frame *older, const frame *newer, size_t join)
{
    onda_mp3_reservoir reservoir = {0};
    for (size_t i = 0; i < join; i++) {
        onda_mp3_fill_reservoir(&reservoir, &newer[i].header, newer[i].bytes);
    }
    const uint8_t *end = reservoir.bytes + ONDA_MP3_RESERVOIR_BYTES;
    size_t left = borrowed_bytes(&newer[join]);
    for (size_t i = join; left > 0 && i-- > 0;) {
        const onda_mpeg_header *header = &older[i].header;
        size_t count = onda_min(left, header->bytes - onda_mp3_min_frame_bytes(header));
        end -= count;
        left -= count;
        memcpy(older[i].bytes + header->bytes - count, end, count);
    }
}

static void drop_bytes(onda_builder *run, size_t count)
{
    if (count > 0) {
        run->size -= count;
        memmove(run->bytes, run->bytes + count, run->size);
    }
}

/* Writes and drops the run's first whole frames, until the stream has `end` frames. */
static onda_status write_until(onda_mp3_splicer *splicer, onda_builder *run, int64_t end,
                               onda_error *error)
{
    size_t size = 0;
    for (frame next; splicer->written < end && find_frame(run, size, &next);) {
        onda_info_frame_add(splicer->info, next.bytes, next.header.bytes, ++splicer->written);
        size += next.header.bytes;
    }
    ONDA_TRY(size > 0 ? onda_stream_write(splicer->stream, run->bytes, size, error) : ONDA_OK);
    drop_bytes(run, size);
    return ONDA_OK;
}

/* Does nothing until the current run has all the frames that overlap. */
static onda_status join_runs(onda_mp3_splicer *splicer, onda_error *error)
{
    frame older[ONDA_MP3_MAX_OVERLAP];
    frame newer[ONDA_MP3_MAX_OVERLAP];
    size_t count = list_frames(&splicer->older, older);
    if (count == 0 || list_frames(&splicer->held, newer) < count) {
        return ONDA_OK;
    }
    size_t join = choose_join(older, newer, count);
    move_reservoir(older, newer, join);
    drop_bytes(&splicer->held, (size_t)(newer[join].bytes - newer[0].bytes));
    ONDA_TRY(write_until(splicer, &splicer->older, splicer->run_start + (int64_t)join, error));
    splicer->older.size = 0;
    return ONDA_OK;
}

onda_status onda_mp3_splicer_add(onda_mp3_splicer *splicer, const onda_builder *bytes, bool is_last,
                                 onda_error *error)
{
    onda_put_bytes(&splicer->held, bytes->bytes, bytes->size);
    if (splicer->held.failed) {
        return onda_fail_memory(error);
    }
    ONDA_TRY(join_runs(splicer, error));
    int64_t end = is_last ? INT64_MAX : splicer->run_start + splicer->run_spacing;
    return splicer->older.size > 0 ? ONDA_OK : write_until(splicer, &splicer->held, end, error);
}

void onda_mp3_splicer_next_run(onda_mp3_splicer *splicer)
{
    onda_builder empty = splicer->older;
    splicer->older = splicer->held;
    splicer->held = empty;
    splicer->run_start += splicer->run_spacing;
}

void onda_mp3_splicer_release(onda_mp3_splicer *splicer)
{
    free(splicer->held.bytes);
    free(splicer->older.bytes);
}
