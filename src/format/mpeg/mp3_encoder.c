/* Writes Layer III through LAME. */
#include "format/metadata/schemes.h"
#include "format/mpeg/info_frame.h"
#include "format/mpeg/mpeg.h"

#include <lame/lame.h>
#include <math.h>
#include <stdlib.h>

#define EACH_FUNCTION(f)                                                                           \
    f(lame_init) f(lame_close) f(lame_set_errorf) f(lame_set_debugf) f(lame_set_msgf)              \
        f(lame_set_num_channels) f(lame_set_in_samplerate) f(lame_set_out_samplerate)              \
            f(lame_set_bWriteVbrTag) f(lame_set_brate) f(lame_set_VBR) f(lame_set_VBR_q)           \
                f(lame_set_quality) f(lame_init_params) f(lame_get_VBR) f(lame_get_brate)          \
                    f(lame_get_encoder_delay) f(lame_get_frameNum) f(get_lame_short_version)       \
                        f(lame_encode_buffer_ieee_float) f(lame_encode_flush) f(lame_get_scale)

enum {
    BLOCK_FRAMES = 1152,
    MAX_BYTES = 16 * 1024, /* A block or a flush makes at most 4 frames of 1441 bytes, and 7200. */
    MIN_PADDING = 576,     /* LAME adds this much silence, and then fills the last frame. */
};

typedef struct encoder {
    struct {
        EACH_FUNCTION(ONDA_MEMBER)
    } call;
    lame_t handle;
    onda_info_frame info;
    float gain; /* It undoes LAME's own scaling. */
    float samples[2][BLOCK_FRAMES];
    uint8_t bytes[MAX_BYTES];
} encoder;

static void discard_message(const char *format, va_list arguments)
{
    (void)format;
    (void)arguments;
}

/* As in SoX, the integer part is kbit/s or, from 0 down, the quality of a variable rate. The first
 * decimal, rounded, is LAME's effort. With no decimals, LAME uses its default effort. */
static onda_status set_compression(onda_file *file, double compression, onda_error *error)
{
    encoder *e = file->state;
    double whole = floor(fabs(compression));
    double fraction = fabs(compression) - whole;
    bool varies = compression < 1;
    if (!(whole <= (varies ? 9 : 1000))) {
        return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file,
                              "MP3's compression is kbit/s, or 0 to -9 for a variable rate, not %g",
                              compression);
    }
    if (varies) {
        e->call.lame_set_VBR(e->handle, vbr_default);
        e->call.lame_set_VBR_q(e->handle, (int)whole);
    } else {
        e->call.lame_set_brate(e->handle, (int)whole);
    }
    if (fraction > 0) {
        e->call.lame_set_quality(e->handle, (int)lround(10 * fraction) % 10);
    }
    return ONDA_OK;
}

static onda_status configure(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    const onda_signal *signal = &file->info.signal;
    e->call.lame_set_errorf(e->handle, discard_message);
    e->call.lame_set_debugf(e->handle, discard_message);
    e->call.lame_set_msgf(e->handle, discard_message);
    e->call.lame_set_num_channels(e->handle, signal->channels);
    e->call.lame_set_in_samplerate(e->handle, (int)signal->rate);
    e->call.lame_set_out_samplerate(e->handle, (int)signal->rate);
    e->call.lame_set_bWriteVbrTag(e->handle, 0);
    if (file->compression) {
        ONDA_TRY(set_compression(file, *file->compression, error));
    }
    ONDA_TRY(onda_external_check(file, e->call.lame_init_params(e->handle) >= 0, "LAME", error));
    /* At a constant bit rate, LAME's presets scale the audio by 0.95 to 1. */
    e->gain = 1 / e->call.lame_get_scale(e->handle);
    int kbps = e->call.lame_get_VBR(e->handle) == vbr_off ? e->call.lame_get_brate(e->handle) : 0;
    if (kbps != 0 && file->compression && kbps != (int)*file->compression) {
        onda_warn_file(file, "MP3 at %g Hz has no rate of %d kbit/s, so it gets %d", signal->rate,
                       (int)*file->compression, kbps);
    }
    onda_info_frame_init(&e->info, signal, kbps);
    e->info.version = e->call.get_lame_short_version();
    e->info.delay = e->call.lame_get_encoder_delay(e->handle);
    return ONDA_OK;
}

static onda_status start_writing(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    onda_module module = {"libmp3lame0", ONDA_LIST("libmp3lame.so.0", ),
                          ONDA_LIST(EACH_FUNCTION(ONDA_SYMBOL))};
    ONDA_TRY(onda_module_load(&module, &e->call, file->info.name, error));
    e->handle = e->call.lame_init();
    if (!e->handle) {
        return onda_fail_memory(error);
    }
    ONDA_TRY(configure(file, error));
    onda_builder out = {0};
    onda_put_id3(&out, file, ONDA_ID3_COMMENTS | ONDA_ID3_CHAPTERS);
    ONDA_TRY(onda_external_write_built(file, &out, error));
    file->data_start = file->stream->position;
    int64_t frames = file->info.signal.frames;
    if (file->stream->seekable || frames > 0) {
        int64_t size = e->info.header.frames;
        onda_info_frame_put(&e->info, &out, frames,
                            (e->info.delay + frames + MIN_PADDING + size - 1) / size);
    }
    return onda_external_write_built(file, &out, error);
}

static onda_status put_bytes(onda_file *file, int count, onda_error *error)
{
    encoder *e = file->state;
    ONDA_TRY(onda_external_check(file, count >= 0, "LAME", error));
    onda_info_frame_add(&e->info, e->bytes, (size_t)count, e->call.lame_get_frameNum(e->handle));
    return onda_stream_write(file->stream, e->bytes, (size_t)count, error);
}

static onda_status write_frames(onda_file *file, const double *const *planes, size_t frames,
                                onda_error *error)
{
    encoder *e = file->state;
    for (size_t done = 0, count = 0; done < frames; done += count) {
        count = onda_min(frames - done, BLOCK_FRAMES);
        for (int c = 0; c < file->info.signal.channels; c++) {
            onda_external_floats(file, e->samples[c], 1, planes[c] + done, count);
            for (size_t i = 0; i < count; i++) {
                e->samples[c][i] *= e->gain;
            }
        }
        ONDA_TRY(
            put_bytes(file,
                      e->call.lame_encode_buffer_ieee_float(e->handle, e->samples[0], e->samples[1],
                                                            (int)count, e->bytes, MAX_BYTES),
                      error));
    }
    return ONDA_OK;
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    ONDA_TRY(put_bytes(file, e->call.lame_encode_flush(e->handle, e->bytes, MAX_BYTES), error));
    onda_builder out = {0};
    onda_put_id3v1(&out, file);
    ONDA_TRY(onda_external_write_built(file, &out, error));
    if (!file->stream->seekable) {
        if (file->info.signal.frames >= 0 && file->info.signal.frames != file->position) {
            onda_file_warn_of_wrong_length(file);
        }
        return ONDA_OK;
    }
    onda_info_frame_put(&e->info, &out, file->position, e->call.lame_get_frameNum(e->handle));
    onda_status status =
        out.failed ? onda_fail_memory(error)
                   : onda_external_rewrite(file, file->data_start, out.bytes, out.size, error);
    free(out.bytes);
    return status;
}

static void stop(onda_file *file)
{
    encoder *e = file->state;
    if (e->handle) {
        e->call.lame_close(e->handle);
    }
}

const onda_format onda_mp3_encoder = {
    .state_size = sizeof(encoder),
    .start_writing = start_writing,
    .write = write_frames,
    .finish_writing = finish_writing,
    .stop = stop,
};
