/* Writes Layer II through TwoLAME. */
#include "format/metadata/schemes.h"
#include "format/mpeg/mpeg.h"

#include <math.h>
#include <string.h>
#include <twolame.h>

#define EACH_FUNCTION(f)                                                                           \
    f(twolame_init) f(twolame_close) f(twolame_set_verbosity) f(twolame_set_num_channels)          \
        f(twolame_set_in_samplerate) f(twolame_set_out_samplerate) f(twolame_set_bitrate)          \
            f(twolame_init_params) f(twolame_encode_buffer_interleaved) f(twolame_encode_flush)

enum {
    BLOCK_FRAMES = 1152,
    MAX_BYTES = 8 * 1024,
    DELAY = 481, /* The delay of the encoder's and the decoder's filter banks together. */
};

typedef struct encoder {
    struct {
        EACH_FUNCTION(ONDA_MEMBER)
    } call;
    twolame_options *handle;
    short samples[2 * BLOCK_FRAMES];
    uint8_t bytes[MAX_BYTES];
} encoder;

/* TwoLAME prints a message for a bit rate that it lacks, so the rate is checked here first. */
static bool has_bit_rate(const onda_signal *signal, double kbps)
{
    bool listed = false;
    for (int index = 1; index < ONDA_MPEG_BIT_RATES; index++) {
        listed |= onda_mpeg_kbps(2, signal->rate, index) == kbps;
    }
    bool suits_channels = signal->channels == 1 ? kbps <= 192 : kbps >= 64 && kbps != 80;
    return listed && (signal->rate < 32000 || suits_channels);
}

static onda_status start_writing(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    const onda_signal *signal = &file->info.signal;
    onda_module module = {"libtwolame0", "twolame", "0", ONDA_SYMBOLS(EACH_FUNCTION(ONDA_SYMBOL))};
    if (file->compression && !has_bit_rate(signal, floor(*file->compression))) {
        return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file,
                              "%d-channel MP2 at %g Hz has no rate of %g kbit/s; 128 is one",
                              signal->channels, signal->rate, *file->compression);
    }
    ONDA_TRY(onda_module_load(&module, &e->call, file->info.name, error));
    e->handle = e->call.twolame_init();
    if (!e->handle) {
        return onda_fail_memory(error);
    }
    e->call.twolame_set_verbosity(e->handle, 0);
    e->call.twolame_set_num_channels(e->handle, signal->channels);
    e->call.twolame_set_in_samplerate(e->handle, (int)signal->rate);
    e->call.twolame_set_out_samplerate(e->handle, (int)signal->rate);
    if (file->compression) {
        e->call.twolame_set_bitrate(e->handle, (int)*file->compression);
    }
    ONDA_TRY(
        onda_external_check(file, e->call.twolame_init_params(e->handle) == 0, "TwoLAME", error));
    onda_builder tag = {0};
    onda_put_id3(&tag, file, ONDA_ID3_COMMENTS | ONDA_ID3_CHAPTERS);
    return onda_external_write_built(file, &tag, error);
}

static onda_status put_bytes(onda_file *file, int count, onda_error *error)
{
    ONDA_TRY(onda_external_check(file, count >= 0, "TwoLAME", error));
    return onda_stream_write(file->stream, ((encoder *)file->state)->bytes, (size_t)count, error);
}

static onda_status encode(onda_file *file, size_t count, onda_error *error)
{
    encoder *e = file->state;
    return put_bytes(file,
                     e->call.twolame_encode_buffer_interleaved(e->handle, e->samples, (int)count,
                                                               e->bytes, MAX_BYTES),
                     error);
}

/* TwoLAME works on 16 bits, whatever it is given. */
static onda_status write_frames(onda_file *file, const double *const *planes, size_t frames,
                                onda_error *error)
{
    encoder *e = file->state;
    for (size_t done = 0, count = 0; done < frames; done += count) {
        count = onda_min(frames - done, BLOCK_FRAMES);
        file->clipped += onda_pack(&file->packer, ONDA_S16, e->samples, 0,
                                   (const void *const *)planes, done, count);
        ONDA_TRY(encode(file, count, error));
    }
    return ONDA_OK;
}

/* Silence flushes the filters. A file gets at least two frames, since decoders reject just one. */
static onda_status finish_writing(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    memset(e->samples, 0, sizeof e->samples);
    ONDA_TRY(encode(file, DELAY, error));
    if (file->position + DELAY <= BLOCK_FRAMES) {
        ONDA_TRY(encode(file, BLOCK_FRAMES, error));
    }
    ONDA_TRY(put_bytes(file, e->call.twolame_encode_flush(e->handle, e->bytes, MAX_BYTES), error));
    onda_builder tag = {0};
    onda_put_id3v1(&tag, file);
    return onda_external_write_built(file, &tag, error);
}

static void stop(onda_file *file)
{
    encoder *e = file->state;
    if (e->handle) {
        e->call.twolame_close(&e->handle);
    }
}

const onda_format onda_mp2_encoder = {
    .state_size = sizeof(encoder),
    .start_writing = start_writing,
    .write = write_frames,
    .finish_writing = finish_writing,
    .stop = stop,
};
