#include "format/flac/seek_table.h"

#include "format/flac/metadata.h"
#include "format/support/external_io.h"

#include <stdlib.h>

enum {
    SEEKTABLE = 3,
    INTERVAL_SECONDS = 10,
    POINT_BYTES = 18,
    MAX_POINTS = 1 << 16 /* A week of audio. A longer file has its points further apart. */
};

void onda_flac_seek_table_init(onda_flac_seek_table *table, uint32_t rate, int64_t samples)
{
    /* No frame is longer than the interval, so each point has a frame of its own. */
    uint64_t interval = onda_max((size_t)INTERVAL_SECONDS * rate, UINT16_MAX);
    uint64_t points =
        onda_is_count(samples) && samples > 0 ? ((uint64_t)samples - 1) / interval + 1 : 1;
    *table = (onda_flac_seek_table){.reserved_bytes =
                                        POINT_BYTES * onda_min_left(MAX_POINTS, (int64_t)points),
                                    .interval = interval,
                                    .points.big_endian = true};
}

void onda_flac_seek_table_add(onda_flac_seek_table *table, size_t bytes, size_t samples)
{
    uint64_t target = table->points.size / POINT_BYTES * table->interval;
    if (table->interval > 0 && target < table->samples + samples) {
        onda_put(&table->points, table->samples, 8);
        onda_put(&table->points, table->bytes, 8);
        onda_put(&table->points, samples, 2);
    }
    table->samples += samples;
    table->bytes += bytes;
}

/* Puts evenly chosen points, and then placeholders if there are too few. */
static void put_block(onda_builder *block, const onda_builder *points, size_t size)
{
    size_t slots = size / POINT_BYTES;
    size_t count = points->size / POINT_BYTES;
    onda_put(block, SEEKTABLE, 1);
    onda_put(block, size, 3);
    for (size_t i = 0; i < slots; i++) {
        size_t index = count > slots ? (size_t)((uint64_t)i * count / slots) : i;
        if (index < count) {
            onda_put_bytes(block, points->bytes + index * POINT_BYTES, POINT_BYTES);
        } else {
            onda_put(block, UINT64_MAX, 8);
            onda_put_zeros(block, POINT_BYTES - 8);
        }
    }
}

onda_status onda_flac_seek_table_write(onda_flac_seek_table *table, onda_file *file,
                                       onda_error *error)
{
    if (table->reserved_bytes == 0) {
        return ONDA_OK;
    }
    int64_t start = file->data_start + ONDA_FLAC_START_BYTES;
    size_t size = onda_min(table->points.size, (size_t)MAX_POINTS * POINT_BYTES);
    bool has_grown = false;
    if (size > table->reserved_bytes) {
        int64_t end = file->stream->position;
        int64_t growth = (int64_t)(size - table->reserved_bytes);
        ONDA_TRY(onda_stream_open_gap(file->stream, start, growth, &has_grown, error));
        ONDA_TRY(onda_stream_seek(file->stream, end + (has_grown ? growth : 0), error));
    }
    onda_builder block = {.big_endian = true};
    put_block(&block, &table->points, has_grown ? size : table->reserved_bytes);
    onda_status status = block.failed || table->points.failed
                             ? onda_fail_memory(error)
                             : onda_external_rewrite(file, start, block.bytes, block.size, error);
    free(block.bytes);
    return status;
}

void onda_flac_seek_table_release(onda_flac_seek_table *table)
{
    free(table->points.bytes);
}
