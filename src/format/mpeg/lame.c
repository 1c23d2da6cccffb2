#include "format/mpeg/lame.h"

#include <math.h>

enum {
    BLOCK_FRAMES = 1152,
    MAX_BYTES = 16 * 1024, /* A block or a flush makes at most 4 frames of 1441 bytes, and 7200. */
};

static void discard_message(const char *format, va_list arguments)
{
    (void)format;
    (void)arguments;
}

/* As in SoX, the integer part is kbit/s or, from 0 down, the quality of a variable rate. The first
 * decimal, rounded, is LAME's effort. With no decimals, LAME uses its default effort. */
static onda_status set_compression(onda_lame *lame, const onda_file *file, onda_error *error)
{
    double compression = *file->compression;
    double whole = floor(fabs(compression));
    double fraction = fabs(compression) - whole;
    bool varies = compression < 1;
    if (!(whole <= (varies ? 9 : 1000))) {
        return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file,
                              "MP3's compression is kbit/s, or 0 to -9 for a variable rate, not %g",
                              compression);
    }
    *(varies ? &lame->vbr_quality : &lame->kbps) = (int)whole;
    if (fraction > 0) {
        lame->effort = (int)lround(10 * fraction) % 10;
    }
    return ONDA_OK;
}

lame_t onda_lame_open(const onda_lame *lame)
{
    lame_t encoder = lame->call.lame_init();
    if (!encoder) {
        return NULL;
    }
    lame->call.lame_set_errorf(encoder, discard_message);
    lame->call.lame_set_debugf(encoder, discard_message);
    lame->call.lame_set_msgf(encoder, discard_message);
    lame->call.lame_set_num_channels(encoder, lame->signal.channels);
    lame->call.lame_set_in_samplerate(encoder, (int)lame->signal.rate);
    lame->call.lame_set_out_samplerate(encoder, (int)lame->signal.rate);
    lame->call.lame_set_bWriteVbrTag(encoder, 0);
    if (lame->vbr_quality >= 0) {
        lame->call.lame_set_VBR(encoder, vbr_default);
        lame->call.lame_set_VBR_q(encoder, lame->vbr_quality);
    } else if (lame->kbps > 0) {
        lame->call.lame_set_brate(encoder, lame->kbps);
    }
    if (lame->effort >= 0) {
        lame->call.lame_set_quality(encoder, lame->effort);
    }
    if (lame->call.lame_init_params(encoder) < 0) {
        lame->call.lame_close(encoder);
        return NULL;
    }
    return encoder;
}

onda_status onda_lame_load(onda_lame *lame, onda_file *file, onda_info_frame *info, lame_t *first,
                           onda_error *error)
{
    *lame = (onda_lame){.signal = file->info.signal, .vbr_quality = -1, .effort = -1};
    onda_module module = {"libmp3lame0", "mp3lame", "0",
                          ONDA_SYMBOLS(ONDA_LAME_FUNCTIONS(ONDA_SYMBOL))};
    ONDA_TRY(onda_module_load(&module, &lame->call, file->info.name, error));
    ONDA_TRY(file->compression ? set_compression(lame, file, error) : ONDA_OK);
    *first = onda_lame_open(lame);
    if (!*first) {
        return onda_external_check(file, false, "LAME", error);
    }
    /* At a constant bit rate, LAME's presets scale the audio by 0.95 to 1. */
    lame->gain = 1 / lame->call.lame_get_scale(*first);
    int kbps = lame->call.lame_get_VBR(*first) == vbr_off ? lame->call.lame_get_brate(*first) : 0;
    if (lame->kbps != 0 && kbps != lame->kbps) {
        onda_warn_file(file, "MP3 at %g Hz has no rate of %d kbit/s, so it gets %d",
                       lame->signal.rate, lame->kbps, kbps);
    }
    onda_info_frame_init(info, &lame->signal, kbps);
    info->version = lame->call.get_lame_short_version();
    info->delay = lame->call.lame_get_encoder_delay(*first);
    return ONDA_OK;
}

/* `count` is what LAME returned. */
static void put_result(onda_builder *out, const uint8_t *bytes, int count)
{
    out->failed |= count < 0;
    onda_put_bytes(out, bytes, count < 0 ? 0 : (size_t)count);
}

void onda_lame_encode(const onda_lame *lame, lame_t encoder, const float *samples, size_t frames,
                      onda_builder *out)
{
    size_t channels = (size_t)lame->signal.channels;
    float planes[2][BLOCK_FRAMES];
    uint8_t bytes[MAX_BYTES];
    for (size_t count = 0; frames > 0; frames -= count, samples += count * channels) {
        count = onda_min(frames, BLOCK_FRAMES);
        for (size_t c = 0; c < channels; c++) {
            for (size_t i = 0; i < count; i++) {
                planes[c][i] = samples[i * channels + c] * lame->gain;
            }
        }
        put_result(out, bytes,
                   lame->call.lame_encode_buffer_ieee_float(encoder, planes[0], planes[1],
                                                            (int)count, bytes, MAX_BYTES));
    }
}

void onda_lame_empty_reservoir(const onda_lame *lame, lame_t encoder, onda_builder *out)
{
    uint8_t bytes[MAX_BYTES];
    put_result(out, bytes, lame->call.lame_encode_flush_nogap(encoder, bytes, MAX_BYTES));
}

void onda_lame_flush(const onda_lame *lame, lame_t encoder, onda_builder *out)
{
    uint8_t bytes[MAX_BYTES];
    put_result(out, bytes, lame->call.lame_encode_flush(encoder, bytes, MAX_BYTES));
}
