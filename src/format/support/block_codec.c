#include "format/support/block_codec.h"

#include <stdlib.h>
#include <string.h>

/* Small blocks are handled this many samples at a time. */
#define BATCH_SAMPLES 4096

struct onda_block_stream {
    onda_coder coder;
    int16_t *samples;
    size_t capacity; /* In frames. It is a whole number of blocks. */
    size_t buffered_frames;
    uint8_t *reversed_block; /* Scratch space for a block whose bits are stored reversed. */
    int64_t frame_limit;
    int64_t bytes_written;
    bool is_finished;
};

static size_t state_bytes(const onda_coder *coder)
{
    return onda_max(coder->codec->state_size, 1) * coder->channels;
}

static void stop_coder(onda_coder *coder)
{
    if (coder->state && coder->codec->stop) {
        coder->codec->stop(coder);
    }
}

static void free_stream(onda_block_stream *blocks)
{
    stop_coder(&blocks->coder);
    free(blocks->coder.state);
    free(blocks->samples);
    free(blocks->reversed_block);
    free(blocks);
}

static onda_status create(onda_file *file, const onda_coder *given, bool writing, onda_error *error)
{
    if (given->codec->is_mono && file->info.signal.channels != 1) {
        return onda_fail_file(
            error, ONDA_ERROR_UNSUPPORTED, file, "its %s can have only one channel, not %d",
            onda_coding_name(file->info.encoding.coding), file->info.signal.channels);
    }
    onda_block_stream *blocks = calloc(1, sizeof *blocks);
    if (!blocks) {
        return onda_fail_memory(error);
    }
    file->block_stream = blocks;
    file->free_block_stream = free_stream;
    onda_coder *coder = &blocks->coder;
    *coder = *given;
    coder->name = file->info.name;
    coder->channels = (size_t)file->info.signal.channels;
    coder->bits = file->info.encoding.bits;
    coder->rate = file->info.signal.rate;
    coder->writing = writing;
    coder->state = calloc(1, state_bytes(coder));
    ONDA_TRY(coder->state ? coder->codec->start(coder, error) : onda_fail_memory(error));
    if (coder->block.bytes > ONDA_STREAM_WINDOW) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "a block of %zu bytes is beyond the limit of %zu", coder->block.bytes,
                              ONDA_STREAM_WINDOW);
    }
    blocks->capacity = onda_round_up(BATCH_SAMPLES / coder->channels, coder->block.frames);
    blocks->samples = calloc(blocks->capacity * coder->channels, sizeof(int16_t));
    blocks->reversed_block = malloc(coder->block.bytes);
    return blocks->samples && blocks->reversed_block ? ONDA_OK : onda_fail_memory(error);
}

/* Returns the extent of the first block in `data`. The data is shorter than a whole block only at
 * the end of the audio. */
static inline onda_extent measure(const onda_coder *coder, onda_cursor data)
{
    if (data.left >= coder->block.bytes && !coder->codec->blocks_vary) {
        return coder->block;
    }
    if (data.left == 0 || !coder->codec->measure) {
        return (onda_extent){0};
    }
    onda_extent extent = coder->codec->measure(coder, data);
    extent.frames = onda_min(extent.frames, coder->block.frames);
    return extent;
}

static void report_truncation(onda_file *file, int64_t frames, onda_cursor rest, int64_t missing)
{
    /* A single leftover byte is the container's padding, which some writers count as data. */
    if (missing > 0 || (rest.left > 1 && !file->block_stream->coder.codec->may_end_in_padding)) {
        onda_report_damage_after(file, "is cut off", frames);
    }
}

static int64_t bytes_left(const onda_file *file)
{
    return file->data_bytes < 0 ? INT64_MAX
                                : file->data_start + file->data_bytes - file->stream->position;
}

static onda_status peek_data(onda_file *file, onda_cursor *data, onda_error *error)
{
    ONDA_TRY(onda_stream_peek(file->stream, file->block_stream->coder.block.bytes, data, error));
    data->left = onda_min_left(data->left, bytes_left(file));
    return ONDA_OK;
}

static onda_status count_frames(onda_file *file, int64_t *frames, onda_error *error)
{
    const onda_coder *coder = &file->block_stream->coder;
    *frames = ONDA_UNKNOWN_LENGTH;
    if (!coder->codec->blocks_vary && file->data_bytes >= 0) {
        int64_t size = (int64_t)coder->block.bytes;
        onda_extent last = measure(coder, (onda_cursor){.left = (size_t)(file->data_bytes % size)});
        *frames = file->data_bytes / size * (int64_t)coder->block.frames + (int64_t)last.frames;
    } else if (coder->codec->blocks_vary && file->stream->seekable) {
        *frames = 0;
        for (onda_extent block = {0, 1}; block.frames > 0; *frames += (int64_t)block.frames) {
            onda_cursor data = {0};
            onda_stream_take(file->stream, block.bytes);
            ONDA_TRY(peek_data(file, &data, error));
            block = measure(coder, data);
        }
        return onda_stream_seek(file->stream, file->data_start, error);
    }
    return ONDA_OK;
}

static onda_status apply_overrides(onda_file *file, onda_error *error)
{
    const onda_reader_options *given = &file->given;
    onda_signal *signal = &file->info.signal;
    onda_encoding *encoding = &file->info.encoding;
    if ((given->encoding.coding && given->encoding.coding != encoding->coding) ||
        (given->encoding.bits && given->encoding.bits != encoding->bits)) {
        onda_warn_file(file, "it is read as %s, whatever encoding is given",
                       onda_coding_name(encoding->coding));
    }
    if (given->channels != 0 && given->channels != signal->channels && file->format->probe) {
        onda_warn_file(file, "%s",
                       "its codec fixes the channel count, so the one given is ignored");
    } else if (given->channels != 0) {
        signal->channels = given->channels;
    }
    signal->rate = given->rate != 0 ? given->rate : signal->rate;
    signal->precision = onda_encoding_precision(encoding);
    encoding->flags |= given->encoding.flags;
    return onda_file_set_up(
        file, given->rate != 0 || given->channels != 0 ? ONDA_ERROR_ARGUMENT : ONDA_ERROR_DATA,
        error);
}

onda_status onda_block_stream_begin(onda_file *file, const onda_coder *coder, int64_t data_bytes,
                                    int64_t frames, onda_error *error)
{
    ONDA_TRY(apply_overrides(file, error));
    ONDA_TRY(create(file, coder, false, error));
    bool to_end = file->given.ignore_length || data_bytes > ONDA_MAX_FRAMES / BATCH_SAMPLES;
    file->data_start = file->stream->position;
    file->data_bytes = to_end ? ONDA_UNKNOWN_LENGTH : data_bytes;
    onda_file_expect_end(file, file->data_bytes);
    int64_t missing = 0;
    if (file->info.bytes >= 0) {
        int64_t available =
            file->info.bytes > file->data_start ? file->info.bytes - file->data_start : 0;
        missing = file->data_bytes - available;
        file->data_bytes = file->data_bytes < 0 || missing > 0 ? available : file->data_bytes;
    }
    int64_t *length = &file->info.signal.frames;
    ONDA_TRY(count_frames(file, length, error));
    bool is_limited = frames >= 0 && !to_end;
    file->block_stream->frame_limit = is_limited ? frames : INT64_MAX;
    *length = is_limited && (*length < 0 || frames < *length) ? frames : *length;
    report_truncation(file, *length, (onda_cursor){0}, missing);
    return ONDA_OK;
}

/* Decodes as many buffered blocks as fit in `samples`. `frame` is the position of the first, for
 * damage reports. */
static onda_status decode_batch(onda_file *file, int64_t frame, onda_error *error)
{
    onda_block_stream *blocks = file->block_stream;
    onda_coder *coder = &blocks->coder;
    unsigned reversal = file->info.encoding.flags;
    onda_cursor data = {0};
    blocks->buffered_frames = 0;
    ONDA_TRY(peek_data(file, &data, error));
    size_t peeked_bytes = data.left;
    do {
        onda_extent block = measure(coder, data);
        if (block.frames == 0) {
            report_truncation(file, frame + (int64_t)blocks->buffered_frames, data,
                              file->data_bytes < 0 ? 0 : bytes_left(file) - 1);
            break;
        }
        const uint8_t *bytes = data.bytes;
        if (reversal) {
            onda_reverse_within_bytes(blocks->reversed_block, bytes, block.bytes, reversal);
            bytes = blocks->reversed_block;
        }
        int16_t *samples = blocks->samples + blocks->buffered_frames * coder->channels;
        if (!coder->codec->decode(coder, bytes, block.frames, samples)) {
            int64_t at = frame + (int64_t)blocks->buffered_frames;
            onda_report_damage(file, at, "it is damaged at frame %lld", (long long)at);
        }
        blocks->buffered_frames += block.frames;
        data.bytes += block.bytes;
        data.left -= block.bytes;
    } while (data.left >= coder->block.bytes &&
             blocks->capacity - blocks->buffered_frames >= coder->block.frames);
    onda_stream_take(file->stream, peeked_bytes - data.left);
    return ONDA_OK;
}

onda_status onda_block_stream_read(onda_file *file, size_t wanted, onda_block *block,
                                   onda_error *error)
{
    onda_block_stream *blocks = file->block_stream;
    (void)wanted;
    /* An earlier seek may have failed to restart the codec. */
    ONDA_TRY(onda_fail_as(error, &file->failure));
    if (file->position < blocks->frame_limit) {
        ONDA_TRY(decode_batch(file, file->position, error));
        if (blocks->buffered_frames == 0 && blocks->frame_limit != INT64_MAX) {
            onda_report_damage_after(file, "is cut off", file->position);
        }
        *block = (onda_block){
            ONDA_S16, blocks->samples, 0,
            onda_min_left(blocks->buffered_frames, blocks->frame_limit - file->position)};
    }
    return ONDA_OK;
}

onda_status onda_block_stream_seek(onda_file *file, int64_t frame, onda_error *error)
{
    onda_block_stream *blocks = file->block_stream;
    onda_coder *coder = &blocks->coder;
    int64_t block = 0;
    if (coder->codec->blocks_stand_alone) {
        int64_t length = file->info.signal.frames > 0 ? file->info.signal.frames : 0;
        block = (frame < length ? frame : length) / (int64_t)coder->block.frames;
    } else if (frame >= file->position) {
        return ONDA_OK;
    } else {
        stop_coder(coder);
        memset(coder->state, 0, state_bytes(coder));
        coder->codec->start(coder, &file->failure);
        ONDA_TRY(onda_fail_as(error, &file->failure));
    }
    blocks->buffered_frames = 0;
    file->position = block * (int64_t)coder->block.frames;
    return onda_stream_seek(file->stream, file->data_start + block * (int64_t)coder->block.bytes,
                            error);
}

onda_status onda_block_stream_start_writing(onda_file *file, onda_error *error)
{
    onda_coder chosen = {0};
    ONDA_TRY(file->format->choose_coder(file, &chosen, error));
    ONDA_TRY(create(file, &chosen, true, error));
    onda_extent block = file->block_stream->coder.block;
    int64_t frames = file->info.signal.frames;
    int64_t blocks = (frames + (int64_t)block.frames - 1) / (int64_t)block.frames;
    file->data_bytes = frames < 0 || chosen.codec->blocks_vary ? ONDA_UNKNOWN_LENGTH
                                                               : blocks * (int64_t)block.bytes;
    return ONDA_OK;
}

static onda_status encode_batch(onda_file *file, onda_error *error)
{
    onda_block_stream *blocks = file->block_stream;
    onda_coder *coder = &blocks->coder;
    for (size_t done = 0; done < blocks->buffered_frames;) {
        uint8_t *bytes = NULL;
        size_t room = 0;
        size_t size = 0;
        ONDA_TRY(onda_stream_reserve(file->stream, coder->block.bytes, &bytes, &room, error));
        for (; done < blocks->buffered_frames && room - size >= coder->block.bytes;
             done += coder->block.frames) {
            size += coder->codec->encode(
                coder, blocks->samples + done * coder->channels,
                onda_min(blocks->buffered_frames - done, coder->block.frames), bytes + size);
        }
        if (file->info.encoding.flags) {
            onda_reverse_within_bytes(bytes, bytes, size, file->info.encoding.flags);
        }
        onda_stream_commit(file->stream, size);
        blocks->bytes_written += (int64_t)size;
    }
    blocks->buffered_frames = 0;
    return ONDA_OK;
}

onda_status onda_block_stream_write(onda_file *file, const double *const *planes, size_t frames,
                                    onda_error *error)
{
    onda_block_stream *blocks = file->block_stream;
    for (size_t done = 0, count = 0; done < frames; done += count) {
        count = onda_min(frames - done, blocks->capacity - blocks->buffered_frames);
        file->clipped +=
            onda_pack(&file->packer, ONDA_S16, blocks->samples, blocks->buffered_frames,
                      (const void *const *)planes, done, count);
        blocks->buffered_frames += count;
        if (blocks->buffered_frames == blocks->capacity) {
            ONDA_TRY(encode_batch(file, error));
        }
    }
    return ONDA_OK;
}

onda_status onda_block_stream_finish(onda_file *file, int64_t *data_bytes, onda_error *error)
{
    onda_block_stream *blocks = file->block_stream;
    size_t channels = blocks->coder.channels;
    memset(blocks->samples + blocks->buffered_frames * channels, 0,
           (blocks->capacity - blocks->buffered_frames) * channels * sizeof(int16_t));
    ONDA_TRY(encode_batch(file, error));
    blocks->is_finished = true;
    *data_bytes = blocks->bytes_written;
    return ONDA_OK;
}

const onda_coder *onda_block_stream_coder(const onda_file *file)
{
    return &file->block_stream->coder;
}

onda_extent onda_header_unit(const onda_file *file)
{
    return file->block_stream ? file->block_stream->coder.block
                              : (onda_extent){file->pcm.frame_bytes, 1};
}

uint64_t onda_header_frames(const onda_file *file, uint64_t data_bytes)
{
    if (file->block_stream && (file->block_stream->is_finished || file->info.signal.frames >= 0)) {
        return (uint64_t)(file->block_stream->is_finished ? file->position
                                                          : file->info.signal.frames);
    }
    onda_extent unit = onda_header_unit(file);
    return data_bytes / unit.bytes * unit.frames;
}
