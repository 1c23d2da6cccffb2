#include "effect/support/side_file.h"

#include <string.h>

enum {
    BLOCK_FRAMES = 2048
};

onda_status onda_side_file_fail(const onda_side_file *file, const char *fault, onda_error *error)
{
    return onda_fail(error, ONDA_ERROR_DATA, "%s: '%.400s' %s", file->effect->handler->name,
                     file->path, fault);
}

/* Puts the effect's name before the message of a failure, so that the user does not take it for one
 * of the main input. */
static onda_status name_effect(const onda_side_file *file, onda_status status, onda_error *error)
{
    if (status != ONDA_OK && error) {
        onda_error cause = *error;
        onda_set_error(error, status, 0, "%s: %s", file->effect->handler->name, cause.message);
        memcpy(cause.message, error->message, sizeof cause.message);
        *error = cause;
    }
    return status;
}

onda_status onda_side_file_open(onda_side_file *file, onda_effect *effect, const char *path,
                                int channels, onda_error *error)
{
    *file = (onda_side_file){.effect = effect, .path = path};
    onda_reader_options reading = {
        .size = sizeof reading, .log = effect->options.log, .flags = ONDA_STRICT};
    ONDA_TRY(name_effect(file, onda_reader_open(&file->reader, path, &reading, error), error));
    onda_signal signal = file->signal = onda_reader_info(file->reader)->signal;
    if (signal.frames == 0 || signal.frames == ONDA_ENDLESS) {
        return onda_side_file_fail(file, signal.frames == 0 ? "has no audio" : "has no end", error);
    }
    channels = channels > 0 ? channels : signal.channels;
    file->decoded =
        onda_arena_alloc(effect, BLOCK_FRAMES * (size_t)signal.channels, sizeof *file->decoded);
    file->planes = onda_arena_alloc_planes(effect, channels, BLOCK_FRAMES);
    if (!file->decoded || !file->planes) {
        return onda_fail_memory(error);
    }
    onda_converter_options converting = {
        .size = sizeof converting,
        .in = {ONDA_F64, signal.channels, 0, signal.rate},
        .out = {ONDA_F64 | ONDA_PLANAR, channels, 0, effect->in.rate}};
    return name_effect(file, onda_converter_create(&file->converter, &converting, error), error);
}

void onda_side_file_close(onda_side_file *file)
{
    onda_reader_close(file->reader);
    onda_converter_free(file->converter);
    *file = (onda_side_file){0};
}

/* Refills `decoded` from the silence before the audio, the audio, or the silence after it. */
static onda_status decode(onda_side_file *file, onda_error *error)
{
    size_t channels = (size_t)file->signal.channels;
    size_t frames = 0;
    if (file->silence_before == 0) {
        onda_status status =
            onda_reader_read(file->reader, ONDA_F64, file->decoded, BLOCK_FRAMES, &frames, error);
        ONDA_TRY(name_effect(file, status, error));
        file->frames_read += (int64_t)frames;
        if (file->frames_read == 0) {
            return onda_side_file_fail(file, "has no audio", error);
        }
    }
    size_t samples = frames * channels;
    if (file->effect->kernels->vector->count_sane(file->decoded, samples) < samples) {
        return onda_side_file_fail(file, "has samples that are NaN or infinite", error);
    }
    if (frames == 0) {
        int64_t *silence = file->silence_before > 0 ? &file->silence_before : &file->silence_after;
        frames = onda_min_left(BLOCK_FRAMES, *silence);
        *silence -= (int64_t)frames;
        memset(file->decoded, 0, frames * channels * sizeof *file->decoded);
    }
    file->decoded_frames = frames;
    file->used_frames = 0;
    file->ended = frames == 0;
    return ONDA_OK;
}

onda_status onda_side_file_read(onda_side_file *file, size_t *frames, onda_error *error)
{
    for (*frames = 0; *frames == 0;) {
        if (!file->ended && file->used_frames == file->decoded_frames) {
            ONDA_TRY(decode(file, error));
        }
        if (file->ended) {
            *frames = onda_converter_flush(file->converter, (void *)file->planes, BLOCK_FRAMES);
            break;
        }
        size_t used = 0;
        *frames = onda_converter_process(
            file->converter, file->decoded + file->used_frames * (size_t)file->signal.channels,
            file->decoded_frames - file->used_frames, &used, (void *)file->planes, BLOCK_FRAMES);
        file->used_frames += used;
    }
    return ONDA_OK;
}

onda_status onda_side_file_seek(onda_side_file *file, int64_t frame, onda_error *error)
{
    onda_converter_reset(file->converter);
    file->decoded_frames = file->used_frames = 0;
    file->frames_read = 0;
    file->ended = false;
    return name_effect(file, onda_reader_seek(file->reader, frame, error), error);
}
