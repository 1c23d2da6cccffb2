#include "format/core/file.h"

#include "base/planes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

onda_status onda_file_init(onda_file *file, const char *path, onda_stream *stream, onda_log log,
                           onda_error *error)
{
    *file = (onda_file){.stream = stream, .log = log, .info.bytes = ONDA_UNKNOWN_LENGTH};
    file->info.name = strdup(path ? path : (stream ? stream->name : ""));
    ONDA_TRY(onda_tags_create(&file->tags, error));
    file->info.tags = file->tags;
    file->info.metadata = &file->store.view;
    return file->info.name ? ONDA_OK : onda_fail_memory(error);
}

onda_status onda_file_set_format(onda_file *file, const onda_format *format, const char *type,
                                 onda_error *error)
{
    const onda_format *direction = file->is_output ? format->encoder : format->decoder;
    file->format = format;
    file->routines = direction ? direction : format;
    file->info.type = type;
    if (format->headers && !(file->is_output ? !!file->routines->write : !!file->routines->read)) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "%s is not in this build of Onda: rebuild it with %s installed",
                              format->names[0], format->headers);
    }
    file->state = calloc(1, onda_max(file->routines->state_size, 1));
    return file->state ? ONDA_OK : onda_fail_memory(error);
}

onda_status onda_file_set_up(onda_file *file, onda_status failure, onda_error *error)
{
    const onda_signal *signal = &file->info.signal;
    if (!(signal->rate >= ONDA_MIN_RATE && signal->rate <= ONDA_MAX_RATE)) {
        return onda_fail_file(error, failure, file,
                              "the rate is %g Hz, but must be from %g to %.0f", signal->rate,
                              ONDA_MIN_RATE, ONDA_MAX_RATE);
    }
    if (signal->channels < 1 || signal->channels > ONDA_MAX_CHANNELS) {
        return onda_fail_file(error, failure, file,
                              "there are %u channels, but the number must be from 1 to %d",
                              (unsigned)signal->channels, ONDA_MAX_CHANNELS);
    }
    const onda_kernels *kernels = NULL;
    ONDA_TRY(onda_kernels_choose(&kernels, sizeof(double), error));
    return onda_packer_init(&file->packer, kernels, signal->channels, error);
}

onda_status onda_file_planes(onda_file *file, double *const **planes, size_t *frames,
                             onda_error *error)
{
    int channels = file->info.signal.channels;
    if (!file->planes) {
        file->planes = onda_planes_alloc_double(channels, onda_block_frames(channels));
    }
    *planes = file->planes;
    *frames = onda_min(*frames, onda_block_frames(channels));
    return file->planes ? ONDA_OK : onda_fail_memory(error);
}

onda_status onda_file_begin_decoding(onda_file *file, onda_error *error)
{
    const onda_reader_options *given = &file->given;
    onda_signal *signal = &file->info.signal;
    signal->precision = onda_encoding_precision(&file->info.encoding);
    signal->rate = given->rate != 0 ? given->rate : signal->rate;
    signal->frames = given->ignore_length ? ONDA_UNKNOWN_LENGTH : signal->frames;
    if ((given->channels && given->channels != signal->channels) ||
        (given->encoding.bits && given->encoding.bits != signal->precision) ||
        given->encoding.coding > ONDA_CODING_SIGNED || given->encoding.byte_order ||
        given->encoding.flags) {
        onda_warn_file(file, "the channels and encoding of %s cannot be overridden",
                       file->info.type);
    }
    return onda_file_set_up(file, given->rate != 0 ? ONDA_ERROR_ARGUMENT : ONDA_ERROR_DATA, error);
}

onda_status onda_file_check_track(const onda_file *file, onda_error *error)
{
    size_t count = onda_max(file->track_count, 1);
    if (file->given.track > count) {
        return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file,
                              "there is no sound track %llu, as it has only %zu",
                              (unsigned long long)file->given.track, count);
    }
    return ONDA_OK;
}

static bool is_reported(const onda_file *file, int64_t frame)
{
    const onda_damage *damage = &file->damage;
    bool found = damage->count == ONDA_MAX_DAMAGE_REPORTS;
    for (size_t i = 0; i < damage->count; i++) {
        found |= fabs((double)frame - (double)damage->frames[i]) <= file->info.signal.rate;
    }
    return found;
}

void onda_report_damage(onda_file *file, int64_t frame, const char *format, ...)
{
    onda_damage *damage = &file->damage;
    /* A stop request cuts the input off at an arbitrary point, which is not damage. */
    if (onda_is_stopped(file->given.stop) || is_reported(file, frame)) {
        return;
    }
    char message[sizeof damage->first];
    onda_text text = onda_text_in(message, sizeof message);
    va_list arguments;
    va_start(arguments, format);
    onda_text_add_list(&text, format, arguments);
    va_end(arguments);
    if (damage->count == 0) {
        memcpy(damage->first, message, strlen(message) + 1);
    }
    damage->frames[damage->count++] = frame;
    if (!(file->given.flags & ONDA_STRICT)) {
        bool is_last = damage->count == ONDA_MAX_DAMAGE_REPORTS;
        onda_warn_file(file, "%s%s", message, is_last ? "; any further damage is not listed" : "");
    }
}

void onda_report_damage_after(onda_file *file, const char *failure, int64_t frames)
{
    onda_report_damage(file, frames, "it %s after %lld frames", failure, (long long)frames);
}

static void stop(onda_file *file)
{
    if (file->state && file->routines->stop) {
        file->routines->stop(file);
    }
    free(file->state);
    file->state = NULL;
}

onda_status onda_file_hand_over(onda_file *file, const onda_format *format, int64_t size,
                                onda_error *error)
{
    stop(file);
    ONDA_TRY(onda_file_set_format(file, format, file->info.type, error));
    file->data_start = file->stream->position;
    file->data_bytes = size;
    return file->routines->start_reading(file, error);
}

void onda_file_expect_end(onda_file *file, int64_t size)
{
    bool is_stated = size >= 0 && size < ONDA_MAX_FRAMES && !file->given.ignore_length;
    file->stated_end = is_stated
                           ? (onda_stated_end){file->format, file->stream->position + size, size}
                           : (onda_stated_end){0};
}

bool onda_file_needs_layout(const onda_file *file)
{
    const onda_signal *signal = &file->info.signal;
    return signal->layout &&
           (signal->channels > 2 || signal->layout != onda_layout_default(signal->channels));
}

static uint32_t set_whole_rate(onda_file *file, double whole)
{
    double rate = file->info.signal.rate;
    file->info.signal.rate = whole;
    if (rate != whole) {
        onda_warn_file(file, "%s holds only whole rates, so %.10g Hz is labelled %.0f",
                       file->info.type, rate, whole);
    }
    return (uint32_t)whole;
}

uint32_t onda_file_whole_rate(onda_file *file)
{
    return set_whole_rate(file, floor(file->info.signal.rate));
}

uint32_t onda_file_nearest_rate(onda_file *file)
{
    return set_whole_rate(file, round(file->info.signal.rate));
}

void onda_file_warn_of_wrong_length(const onda_file *file)
{
    onda_warn_file(file, "%s", "the length in its header is wrong, and a pipe cannot go back");
}

void onda_file_release(onda_file *file)
{
    stop(file);
    if (file->owns_stream) {
        onda_stream_close(file->stream);
    }
    onda_pcm_release(&file->pcm);
    if (file->block_stream) {
        file->free_block_stream(file->block_stream);
    }
    onda_packer_release(&file->packer);
    onda_tags_free(file->tags);
    onda_store_release(&file->store);
    free(file->joined_parts.bytes);
    onda_free_aligned(file->planes);
    free((char *)file->info.name);
}
