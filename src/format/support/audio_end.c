#include "format/support/audio_end.h"

#include "format/core/list.h"
#include "format/support/chunk.h"
#include "format/support/tag_sizes.h"

#include <math.h>
#include <string.h>

enum {
    MIN_JUDGED_BYTES = 1024,
    MAX_JUDGED_BYTES = 16 * 1024,
    MAX_ZERO_BYTES = 64 * 1024, /* A file may be padded to a whole cluster of its disk. */
};

typedef enum sequel_kind {
    NOTHING,
    METADATA,
    CUT_METADATA,
    ANOTHER_FILE,
    MORE_AUDIO,
    UNKNOWN_BYTES
} sequel_kind;

/* What comes next in the stream. */
typedef struct sequel {
    sequel_kind kind;
    const onda_format *format; /* For ANOTHER_FILE. */
    int64_t size;              /* For METADATA. */
} sequel;

static bool is_plain_pcm(const onda_file *file)
{
    return file->routines->read == onda_container_read && !file->block_stream;
}

/* In white noise, neighbouring samples differ by about 1.4 times their mean magnitude. In speech
 * and music they differ by much less, unless the level is so low that a mistake is harmless. */
onda_status onda_judge_next_bytes(onda_file *file, onda_likeness *likeness, onda_error *error)
{
    const double max_step_ratio = 0.9;
    const double quiet_step = 0.01;
    const double max_level = 4;
    *likeness = ONDA_LIKE_NOTHING;
    onda_cursor next = {0};
    ONDA_TRY(onda_stream_peek(file->stream, MAX_JUDGED_BYTES, &next, error));
    if (!is_plain_pcm(file) || next.left < MIN_JUDGED_BYTES) {
        return ONDA_OK;
    }
    size_t frame_bytes = file->pcm.frame_bytes;
    size_t total = onda_min(next.left, MAX_JUDGED_BYTES) / frame_bytes;
    double level = 0;
    double step = 0;
    for (size_t done = 0, frames = 0; done < total; done += frames) {
        double *const *planes = NULL;
        frames = total - done;
        ONDA_TRY(onda_file_planes(file, &planes, &frames, error));
        onda_block block = onda_pcm_decode(&file->pcm, next.bytes + done * frame_bytes, frames);
        frames = block.frames;
        onda_unpack(&file->packer, (void *const *)planes, 0, block.format, block.audio,
                    block.offset, frames);
        for (int c = 0; c < file->info.signal.channels; c++) {
            for (size_t i = 1; i < frames; i++) {
                level += fabs(planes[c][i]);
                step += fabs(planes[c][i] - planes[c][i - 1]);
            }
        }
    }
    double count = (double)total * file->info.signal.channels;
    bool is_sound =
        level < max_level * count && (step < max_step_ratio * level || step < quiet_step * count);
    *likeness = step == 0 ? ONDA_LIKE_NOTHING : (is_sound ? ONDA_LIKE_SOUND : ONDA_LIKE_NOISE);
    return ONDA_OK;
}

/* Lines of text, such as a server's last words. 8-bit audio can be printable, but has no lines. */
static bool is_text(onda_cursor next)
{
    const size_t min_bytes = 8;
    size_t size = onda_min(next.left, ONDA_PROBE_BYTES);
    bool is_printable = size >= min_bytes;
    for (size_t i = 0; is_printable && i < size; i++) {
        uint8_t byte = next.bytes[i];
        is_printable = (byte >= ' ' && byte <= '~') || (byte >= '\t' && byte <= '\r');
    }
    return is_printable && memchr(next.bytes, '\n', size);
}

static sequel identify(const onda_file *file, onda_cursor next)
{
    int64_t size = onda_tag_size(next);
    const onda_format *format = size == 0 ? onda_format_probed(&next) : NULL;
    if (format) {
        return (sequel){.kind = ANOTHER_FILE, .format = format};
    }
    size = size > 0 ? size : onda_metadata_chunk_size(file, next);
    return (sequel){.kind = size > 0 ? METADATA : UNKNOWN_BYTES, .size = size};
}

/* Identifies what follows an item of `size` bytes, with or without its padding, and leaves the
 * stream there. */
static onda_status identify_next(onda_file *file, int64_t size, sequel *found, onda_cursor *next,
                                 onda_error *error)
{
    size_t padding = (size_t)-size % (file->chunk_kind == ONDA_CHUNK_WAVE64 ? 8 : 2);
    ONDA_TRY(onda_stream_peek(file->stream, padding + ONDA_PROBE_BYTES, next, error));
    onda_cursor padded = *next;
    onda_take(&padded, padding);
    *found = padded.left == 0 ? (sequel){.kind = NOTHING} : identify(file, padded);
    if (found->kind != UNKNOWN_BYTES) {
        onda_stream_take(file->stream, next->left - padded.left);
    } else if (padding > 0) {
        *found = identify(file, *next);
    }
    return ONDA_OK;
}

/* The stream must be at the stated end. */
static onda_status continues_audio(onda_file *file, bool *continues, onda_error *error)
{
    onda_likeness likeness = ONDA_LIKE_NOTHING;
    if (is_plain_pcm(file) && file->stated_end.data_bytes % (int64_t)file->pcm.frame_bytes == 0) {
        ONDA_TRY(onda_judge_next_bytes(file, &likeness, error));
    }
    *continues = likeness == ONDA_LIKE_SOUND;
    return ONDA_OK;
}

static onda_status skip_metadata(onda_file *file, sequel *found, onda_error *error)
{
    int64_t end = file->stream->position + found->size;
    bool is_cut = file->info.bytes >= 0 && end > file->info.bytes;
    ONDA_TRY(is_cut ? ONDA_OK : onda_stream_seek(file->stream, end, error));
    found->kind = file->stream->position == end ? METADATA : CUT_METADATA;
    return ONDA_OK;
}

/* Passes over metadata and padding, from the stated end up to anything else. */
static onda_status find_sequel(onda_file *file, sequel *found, onda_error *error)
{
    size_t all_zeros = 0;
    *found = (sequel){.kind = METADATA, .size = file->stated_end.data_bytes};
    for (int count = 0; found->kind == METADATA && count < ONDA_MAX_CHUNKS; count++) {
        onda_cursor next = {0};
        ONDA_TRY(identify_next(file, found->size, found, &next, error));
        if (found->kind == METADATA) {
            ONDA_TRY(skip_metadata(file, found, error));
        } else if (found->kind == UNKNOWN_BYTES && is_text(next)) {
            found->kind = NOTHING;
        } else if (found->kind == UNKNOWN_BYTES) {
            size_t zeros = 0;
            while (zeros < next.left && next.bytes[zeros] == 0) {
                zeros++;
            }
            all_zeros += zeros;
            bool continues = false;
            ONDA_TRY(count == 0 ? continues_audio(file, &continues, error) : ONDA_OK);
            if (continues) {
                found->kind = MORE_AUDIO;
            } else if (zeros > 0 && all_zeros <= MAX_ZERO_BYTES) {
                onda_stream_take(file->stream, zeros);
                *found = (sequel){.kind = METADATA};
            }
        }
    }
    return ONDA_OK;
}

static int64_t frames_so_far(const onda_file *file)
{
    if (is_plain_pcm(file)) {
        return file->data_bytes / (int64_t)file->pcm.frame_bytes;
    }
    return file->info.signal.frames > file->position ? file->info.signal.frames : file->position;
}

/* Appends `size` bytes of audio, which begin at the stream's position. A pipe keeps the length that
 * it stated, because the caller has planned by it. */
static onda_status append_audio(onda_file *file, int64_t size, onda_error *error)
{
    int64_t frame_bytes = (int64_t)file->pcm.frame_bytes;
    int64_t frames = frames_so_far(file);
    onda_joined_part parts[] = {{0, file->data_start},
                                {frames, file->stream->position - frames * frame_bytes}};
    file->data_bytes = size < 0 ? ONDA_UNKNOWN_LENGTH : frames * frame_bytes + size;
    if (!file->stream->seekable) {
        file->data_start = parts[1].data_start;
        return ONDA_OK;
    }
    size_t first = file->joined_parts.size > 0;
    onda_put_bytes(&file->joined_parts, parts + first, (2 - first) * sizeof *parts);
    file->info.signal.frames = frames_so_far(file);
    return file->joined_parts.failed ? onda_fail_memory(error) : ONDA_OK;
}

static bool has_same_signal(const onda_file *a, const onda_file *b)
{
    const onda_encoding *first = &a->info.encoding;
    const onda_encoding *second = &b->info.encoding;
    return is_plain_pcm(b) && a->info.signal.rate == b->info.signal.rate &&
           a->info.signal.channels == b->info.signal.channels && first->coding == second->coding &&
           first->bits == second->bits && first->byte_order == second->byte_order &&
           first->flags == second->flags &&
           memcmp(a->channel_map, b->channel_map, sizeof a->channel_map) == 0;
}

/* Reads the header of the file that comes next, and appends its audio if that has the same form. */
static onda_status join(onda_file *file, const onda_format *format, bool *is_joined,
                        onda_error *error)
{
    onda_file next;
    onda_error failure;
    onda_status status =
        onda_file_init(&next, file->info.name, file->stream, (onda_log){0}, &failure);
    next.given = file->given;
    next.info.type = file->info.type;
    next.info.bytes = file->info.bytes;
    status = status ? status : onda_file_hand_over(&next, format, ONDA_UNKNOWN_LENGTH, &failure);
    *is_joined = status == ONDA_OK && has_same_signal(file, &next);
    if (*is_joined) {
        file->stated_end = next.stated_end;
        status = append_audio(file, next.data_bytes, &failure);
    }
    if (*is_joined && next.damage.count > 0) {
        onda_report_damage_after(file, "is cut off", frames_so_far(file));
    }
    onda_file_release(&next);
    bool is_fatal = status == ONDA_ERROR_IO || status == ONDA_ERROR_MEMORY;
    return is_fatal ? onda_fail_as(error, &failure) : ONDA_OK;
}

/* Deals with what follows the stated end. Sets *has_more if that adds audio. */
static onda_status examine(onda_file *file, bool *has_more, onda_error *error)
{
    onda_stated_end end = file->stated_end;
    sequel found = {.kind = NOTHING};
    if (end.position != file->info.bytes) {
        ONDA_TRY(onda_stream_seek(file->stream, end.position, error));
        ONDA_TRY(find_sequel(file, &found, error));
    }
    file->stated_end.format = NULL;
    long long frames = frames_so_far(file);
    long long position = file->stream->position;
    *has_more = found.kind == MORE_AUDIO;
    if (found.kind == MORE_AUDIO) {
        onda_report_damage(file, frames,
                           "its header states only %lld frames; the audio after them is read too",
                           frames);
        return append_audio(file, file->info.bytes < 0 ? -1 : file->info.bytes - position, error);
    }
    if (found.kind == ANOTHER_FILE && is_plain_pcm(file) &&
        found.format->start_reading == end.format->start_reading) {
        ONDA_TRY(join(file, found.format, has_more, error));
    }
    if (found.kind == ANOTHER_FILE && !*has_more) {
        onda_report_damage(file, frames,
                           "another file begins at byte %lld, and is left out: only PCM of one "
                           "type, rate, channel count and encoding is joined",
                           position);
    } else if (found.kind == CUT_METADATA) {
        onda_report_damage(file, frames, "it is cut off in the metadata after its audio");
    } else if (found.kind == UNKNOWN_BYTES || found.kind == METADATA) {
        onda_report_damage(file, frames,
                           "the bytes after its stated end, at byte %lld, are left out; if they "
                           "are audio, --ignore-length reads them",
                           (long long)end.position);
    }
    return ONDA_OK;
}

onda_status onda_examine_end_of_file(onda_file *file, onda_error *error)
{
    if (!file->stated_end.format || !file->stream->seekable) {
        return ONDA_OK;
    }
    int64_t start = file->stream->position;
    while (file->stated_end.format && file->stated_end.position < file->info.bytes) {
        bool has_more = false;
        ONDA_TRY(examine(file, &has_more, error));
    }
    file->stated_end.format = NULL;
    return onda_stream_seek(file->stream, start, error);
}

onda_status onda_examine_end_of_pipe(onda_file *file, bool *has_more, onda_error *error)
{
    *has_more = false;
    if (!file->stated_end.format || file->stream->position > file->stated_end.position) {
        return ONDA_OK;
    }
    size_t reports = file->damage.count;
    ONDA_TRY(examine(file, has_more, error));
    if (*has_more && file->damage.count == reports && !file->warned_of_joining) {
        file->warned_of_joining = true;
        onda_warn_file(file, "another file follows the %lld frames that it states, and is read too",
                       (long long)file->position);
    }
    return ONDA_OK;
}
