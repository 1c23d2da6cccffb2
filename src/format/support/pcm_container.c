#include "format/support/pcm_container.h"

#include "format/core/tags.h"
#include "format/support/block_codec.h"
#include "format/support/external_io.h"

#include <stdlib.h>

onda_status onda_peek_header(onda_file *file, size_t size, onda_cursor *cursor, onda_error *error)
{
    ONDA_TRY(onda_stream_peek(file->stream, size, cursor, error));
    if (cursor->left < size) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "it ends within its %s header",
                              file->info.type);
    }
    cursor->left = size;
    return ONDA_OK;
}

onda_status onda_read_tag_lines(onda_file *file, int64_t size, onda_error *error)
{
    onda_cursor text = {0};
    ONDA_TRY(onda_peek_header(file, onda_min_left(ONDA_STREAM_WINDOW, size), &text, error));
    ONDA_TRY(onda_tags_add_lines(file->tags, text.bytes, text.left, error));
    if (size > (int64_t)text.left) {
        onda_warn_file(file, "only the first %zu bytes of its comments are kept", text.left);
    }
    return onda_stream_seek(file->stream, file->stream->position + size, error);
}

static onda_status apply_overrides(onda_file *file, onda_error *error)
{
    const onda_reader_options *given = &file->given;
    onda_signal *signal = &file->info.signal;
    onda_encoding *encoding = &file->info.encoding;
    onda_encoding stated = *encoding;
    signal->rate = given->rate != 0 ? given->rate : signal->rate;
    signal->channels = given->channels != 0 ? given->channels : signal->channels;
    encoding->coding = given->encoding.coding ? given->encoding.coding : stated.coding;
    int default_bits = onda_is_g711(encoding->coding) ? 8 : stated.bits;
    encoding->bits = given->encoding.bits ? given->encoding.bits : default_bits;
    encoding->flags |= given->encoding.flags;
    onda_byte_order order = given->encoding.byte_order;
    if (order == ONDA_ORDER_OPPOSITE) {
        order = onda_order_of(stated.byte_order != ONDA_ORDER_BIG);
    }
    if (!file->format->probe) {
        encoding->byte_order = order ? order : stated.byte_order;
    } else if (order && order != stated.byte_order) {
        onda_warn_file(file, "%s", "its header gives the byte order, so the one given is ignored");
    }
    if (file->format->probe &&
        (encoding->coding != stated.coding || encoding->bits != stated.bits)) {
        onda_warn_file(file, "%s", "the encoding in its header is overridden");
    }
    if (!onda_pcm_has(encoding)) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%d-bit %s cannot be read",
                              encoding->bits, onda_coding_name(encoding->coding));
    }
    signal->precision = onda_encoding_precision(encoding);
    return onda_file_set_up(
        file, given->rate != 0 || given->channels != 0 ? ONDA_ERROR_ARGUMENT : ONDA_ERROR_DATA,
        error);
}

static void report_truncation(onda_file *file, int64_t bytes_found)
{
    int64_t frame_bytes = (int64_t)file->pcm.frame_bytes;
    int64_t frames = bytes_found / frame_bytes;
    if (bytes_found < file->data_bytes) {
        onda_report_damage(file, frames, "it is cut off after %lld of its %lld frames",
                           (long long)frames, (long long)(file->data_bytes / frame_bytes));
    } else if (bytes_found % frame_bytes != 0) {
        onda_report_damage(file, frames, "it ends part way through a frame, which is left out");
    }
}

onda_status onda_container_begin(onda_file *file, int64_t data_bytes, onda_error *error)
{
    ONDA_TRY(apply_overrides(file, error));
    ONDA_TRY(onda_pcm_init(&file->pcm, &file->info.encoding, &file->packer, false, error));
    file->data_start = file->stream->position;
    file->data_bytes = file->given.ignore_length ? ONDA_UNKNOWN_LENGTH : data_bytes;
    onda_file_expect_end(file, data_bytes);
    int64_t available = file->info.bytes - file->data_start;
    if (file->info.bytes >= 0 && available < 0) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              "its audio starts beyond its end");
    }
    if (file->info.bytes >= 0 && (file->data_bytes < 0 || file->data_bytes > available)) {
        report_truncation(file, available);
        file->data_bytes = available;
    }
    bool known = file->data_bytes >= 0 && file->data_bytes < ONDA_MAX_FRAMES;
    file->data_bytes = known ? file->data_bytes : ONDA_UNKNOWN_LENGTH;
    file->info.signal.frames =
        known ? file->data_bytes / (int64_t)file->pcm.frame_bytes : ONDA_UNKNOWN_LENGTH;
    file->sum.stated_frames = file->info.signal.frames;
    return ONDA_OK;
}

/* In joined files: moves the stream to the file's position, and limits *wanted to that part. */
static onda_status enter_part(onda_file *file, size_t *wanted, onda_error *error)
{
    const onda_joined_part *parts = (const onda_joined_part *)file->joined_parts.bytes;
    size_t count = file->joined_parts.size / sizeof *parts;
    size_t low = 0;
    for (size_t high = count; high - low > 1;) {
        size_t middle = (low + high) / 2;
        *(parts[middle].first_frame <= file->position ? &low : &high) = middle;
    }
    if (low + 1 < count) {
        *wanted = onda_min_left(*wanted, parts[low + 1].first_frame - file->position);
    }
    file->data_start = parts[low].data_start;
    return onda_stream_seek(
        file->stream, file->data_start + file->position * (int64_t)file->pcm.frame_bytes, error);
}

/* Adds the next frames to the checksum, unless a seek has left a gap. */
static void check_sum(onda_file *file, const uint8_t *bytes, size_t frames)
{
    onda_word_sum *sum = &file->sum;
    if (!sum->is_stated || !(file->given.flags & ONDA_STRICT) || sum->frames < file->position) {
        return;
    }
    size_t frame_bytes = file->pcm.frame_bytes;
    size_t offset = (size_t)file->position * frame_bytes;
    size_t known = onda_min_left(frames, sum->frames - file->position);
    for (size_t i = known * frame_bytes; i < frames * frame_bytes; i++) {
        sum->remainder -= (uint16_t)(bytes[i] << sum->shifts[(offset + i) % 2]);
    }
    sum->frames += (int64_t)(frames - known);
    if (sum->frames == sum->stated_frames && sum->remainder != 0) {
        onda_report_damage(file, sum->frames, "its audio does not match its checksum");
    }
}

onda_status onda_container_read(onda_file *file, size_t wanted, onda_block *block,
                                onda_error *error)
{
    if (file->block_stream) {
        return onda_block_stream_read(file, wanted, block, error);
    }
    size_t frame_bytes = file->pcm.frame_bytes;
    if (file->data_bytes >= 0) {
        wanted = onda_min_left(wanted, file->data_bytes / (int64_t)frame_bytes - file->position);
    }
    if (wanted == 0) {
        return ONDA_OK;
    }
    ONDA_TRY(file->joined_parts.size > 0 ? enter_part(file, &wanted, error) : ONDA_OK);
    onda_cursor data = {0};
    ONDA_TRY(onda_stream_peek(file->stream, frame_bytes, &data, error));
    if (data.left < frame_bytes) {
        report_truncation(file, file->stream->position + (int64_t)data.left - file->data_start);
        return ONDA_OK;
    }
    *block = onda_pcm_decode(&file->pcm, data.bytes, onda_min(wanted, data.left / frame_bytes));
    check_sum(file, data.bytes, block->frames);
    onda_stream_take(file->stream, block->frames * frame_bytes);
    return ONDA_OK;
}

onda_status onda_container_seek(onda_file *file, int64_t frame, onda_error *error)
{
    if (file->block_stream) {
        return onda_block_stream_seek(file, frame, error);
    }
    int64_t length = file->info.signal.frames > 0 ? file->info.signal.frames : 0;
    frame = frame < length ? frame : length;
    ONDA_TRY(onda_stream_seek(file->stream,
                              file->data_start + frame * (int64_t)file->pcm.frame_bytes, error));
    file->position = frame;
    return ONDA_OK;
}

static onda_status build_header(onda_file *file, onda_builder *header, int64_t data_bytes,
                                onda_error *error)
{
    header->big_endian = file->info.encoding.byte_order == ONDA_ORDER_BIG;
    if (file->format->put_header) {
        ONDA_TRY(file->format->put_header(file, header, data_bytes, error));
    }
    return header->failed ? onda_fail_memory(error) : ONDA_OK;
}

onda_status onda_container_start_writing(onda_file *file, onda_error *error)
{
    if (onda_pcm_has(&file->info.encoding)) {
        ONDA_TRY(onda_pcm_init(&file->pcm, &file->info.encoding, &file->packer, true, error));
        int64_t frames = file->info.signal.frames;
        file->data_bytes = frames < 0 ? frames : frames * (int64_t)file->pcm.frame_bytes;
    } else {
        ONDA_TRY(onda_block_stream_start_writing(file, error));
    }
    onda_builder header = {0};
    onda_status status = build_header(file, &header, file->data_bytes, error);
    if (status == ONDA_OK) {
        status = onda_stream_write(file->stream, header.bytes, header.size, error);
    }
    file->data_start = (int64_t)header.size;
    free(header.bytes);
    return status;
}

onda_status onda_container_write(onda_file *file, const double *const *planes, size_t frames,
                                 onda_error *error)
{
    if (file->block_stream) {
        return onda_block_stream_write(file, planes, frames, error);
    }
    size_t frame_bytes = file->pcm.frame_bytes;
    for (size_t done = 0, count = 0; done < frames; done += count) {
        uint8_t *bytes = NULL;
        ONDA_TRY(onda_stream_reserve(file->stream, frame_bytes, &bytes, &count, error));
        count = onda_min(frames - done, count / frame_bytes);
        file->clipped += onda_pcm_encode(&file->pcm, bytes, planes, done, count);
        onda_stream_commit(file->stream, count * frame_bytes);
    }
    return ONDA_OK;
}

/* If the header has grown, the audio is moved to make room. If that is impossible, the first header
 * stays. */
static onda_status rewrite_header(onda_file *file, onda_builder *header, int64_t data_bytes,
                                  onda_error *error)
{
    onda_stream *stream = file->stream;
    ONDA_TRY(build_header(file, header, data_bytes, error));
    int64_t growth = (int64_t)header->size - file->data_start;
    bool fits = growth == 0;
    if (!fits) {
        ONDA_TRY(onda_stream_open_gap(stream, stream->position - data_bytes, growth, &fits, error));
    }
    int64_t end = stream->position;
    if (fits) {
        ONDA_TRY(onda_stream_seek(stream, end - data_bytes - (int64_t)header->size, error));
        ONDA_TRY(onda_stream_write(stream, header->bytes, header->size, error));
    } else {
        onda_warn_file(file, "%s", "its header has no room for the length");
    }
    return onda_stream_seek(stream, end, error);
}

/* Writes the padding and the trailer that follow `data_bytes` of audio. */
static onda_status write_trailer(onda_file *file, int64_t data_bytes, onda_error *error)
{
    bool pads = file->format->pads_data && data_bytes % 2 == 1;
    ONDA_TRY(onda_stream_write(file->stream, "", pads ? 1 : 0, error));
    onda_builder trailer = {.big_endian = file->info.encoding.byte_order == ONDA_ORDER_BIG};
    if (file->format->put_trailer) {
        file->format->put_trailer(file, &trailer);
    }
    return onda_external_write_built(file, &trailer, error);
}

/* Gives an unfinished file its trailer, which the next audio then overwrites. */
static onda_status write_early_trailer(onda_file *file, int64_t data_bytes, onda_error *error)
{
    int64_t end = file->stream->position;
    ONDA_TRY(file->format->put_trailer ? write_trailer(file, data_bytes, error) : ONDA_OK);
    return onda_stream_seek(file->stream, end, error);
}

onda_status onda_container_update_header(onda_file *file, onda_error *error)
{
    if (!file->format->put_header || !file->stream->seekable) {
        return ONDA_OK;
    }
    int64_t data_bytes = file->block_stream ? file->stream->position - file->data_start
                                            : file->position * (int64_t)file->pcm.frame_bytes;
    onda_builder header = {0};
    onda_status status = build_header(file, &header, data_bytes, error);
    if (status == ONDA_OK && (int64_t)header.size == file->data_start) {
        header.size = 0;
        status = write_early_trailer(file, data_bytes, error);
        status = status ? status : rewrite_header(file, &header, data_bytes, error);
        /* This forces the final header to be written too. */
        file->data_bytes = ONDA_UNKNOWN_LENGTH;
    }
    free(header.bytes);
    return status;
}

onda_status onda_container_finish_writing(onda_file *file, onda_error *error)
{
    int64_t data_bytes = file->position * (int64_t)file->pcm.frame_bytes;
    if (file->block_stream) {
        ONDA_TRY(onda_block_stream_finish(file, &data_bytes, error));
    }
    bool header_is_correct = data_bytes == file->data_bytes || !file->format->put_header;
    /* The frame count can differ from the header's even when the number of blocks matches. */
    bool length_changed = file->block_stream && file->position != file->info.signal.frames;
    if ((!header_is_correct || length_changed) && file->stream->seekable) {
        onda_builder header = {0};
        onda_status status = rewrite_header(file, &header, data_bytes, error);
        free(header.bytes);
        ONDA_TRY(status);
        header_is_correct = true;
    } else if (!header_is_correct && file->data_bytes >= 0) {
        onda_file_warn_of_wrong_length(file);
    }
    /* If the header lacks the true length, a reader would mistake the trailer for audio. */
    return header_is_correct ? write_trailer(file, data_bytes, error) : ONDA_OK;
}
