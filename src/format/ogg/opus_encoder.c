/* Writing Ogg Opus through libopusenc, which converts any rate to 48 kHz. */
#include "format/metadata/schemes.h"
#include "format/ogg/ogg.h"

#include <opusenc.h>
#include <stdlib.h>
#include <string.h>

#define EACH_FUNCTION(f)                                                                           \
    f(ope_comments_create) f(ope_comments_destroy) f(ope_comments_add_string)                      \
        f(ope_encoder_create_callbacks) f(ope_encoder_ctl) f(ope_encoder_write_float)              \
            f(ope_encoder_drain) f(ope_encoder_destroy)

enum {
    BLOCK_SAMPLES = 8 * 960,
    MIN_KBPS = 6,
    MAX_KBPS = 256, /* For each channel. */
};

typedef struct encoder {
    struct {
        EACH_FUNCTION(ONDA_MEMBER)
    } call;
    OggOpusComments *comments;
    OggOpusEnc *handle;
    float samples[BLOCK_SAMPLES];
} encoder;

/* The library is always told of success. A failure is kept in the file, and reported from there. */
static int on_write(void *file, const unsigned char *bytes, opus_int32 count)
{
    onda_external_write(file, bytes, (size_t)count);
    return 0;
}

static int on_close(void *file)
{
    (void)file;
    return 0;
}

static bool add_comments(const onda_file *file)
{
    encoder *e = file->state;
    onda_builder block = {0};
    onda_put_comments(&block, file, true);
    onda_cursor in = {.bytes = block.bytes, .left = block.size};
    bool added = !block.failed;
    onda_take(&in, (size_t)onda_get(&in, 4) + 4); /* The vendor and the count. */
    while (added && in.left > 0) {
        onda_cursor entry = onda_take(&in, (size_t)onda_get(&in, 4));
        char *text = strndup((const char *)entry.bytes, entry.left);
        added = text && e->call.ope_comments_add_string(e->comments, text) == OPE_OK;
        free(text);
    }
    free(block.bytes);
    return added;
}

static onda_status check_request(const onda_file *file, onda_error *error)
{
    const onda_signal *signal = &file->info.signal;
    const double *kbps = file->compression;
    if (signal->channels > ONDA_OGG_MAX_CHANNELS || signal->rate < 1000 || signal->rate > 768000) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "Opus takes up to %d channels at 1 to 768 kHz, not %d at %g Hz",
                              ONDA_OGG_MAX_CHANNELS, signal->channels, signal->rate);
    }
    if (kbps && !(*kbps >= MIN_KBPS && *kbps <= MAX_KBPS * signal->channels)) {
        return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file,
                              "Opus's compression is from %d to %d kbit/s, not %g", MIN_KBPS,
                              MAX_KBPS * signal->channels, *kbps);
    }
    return ONDA_OK;
}

static int family_of(const onda_signal *signal)
{
    if (signal->channels <= 2) {
        return ONDA_OPUS_FAMILY_STEREO;
    }
    return onda_ogg_is_surround(signal) ? ONDA_OPUS_FAMILY_SURROUND : ONDA_OPUS_FAMILY_DISCRETE;
}

static onda_status start_writing(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    int channels = file->info.signal.channels;
    onda_module module = {"libopusenc0", ONDA_LIST("libopusenc.so.0", ),
                          ONDA_LIST(EACH_FUNCTION(ONDA_SYMBOL))};
    ONDA_TRY(check_request(file, error));
    ONDA_TRY(onda_module_load(&module, &e->call, file->info.name, error));
    opus_int32 rate = (opus_int32)onda_file_whole_rate(file);
    e->comments = e->call.ope_comments_create();
    if (!e->comments || !add_comments(file)) {
        return onda_fail_memory(error);
    }
    OpusEncCallbacks callbacks = {on_write, on_close};
    e->handle = e->call.ope_encoder_create_callbacks(&callbacks, file, e->comments, rate, channels,
                                                     family_of(&file->info.signal), NULL);
    bool ready = e->handle && e->call.ope_encoder_ctl(e->handle, OPE_SET_SERIALNO_REQUEST,
                                                      (opus_int32)onda_ogg_serial(file)) == OPE_OK;
    if (ready && file->compression) {
        ready = e->call.ope_encoder_ctl(e->handle, OPUS_SET_BITRATE_REQUEST,
                                        (opus_int32)(1000 * *file->compression)) == OPE_OK;
    }
    return onda_external_check(file, ready, "libopusenc", error);
}

static onda_status write_frames(onda_file *file, const double *const *planes, size_t frames,
                                onda_error *error)
{
    encoder *e = file->state;
    int channels = file->info.signal.channels;
    bool has_vorbis_order = onda_ogg_is_surround(&file->info.signal);
    for (size_t done = 0, count = 0; done < frames; done += count) {
        count = onda_min(frames - done, BLOCK_SAMPLES / (size_t)channels);
        for (int i = 0; i < channels; i++) {
            onda_external_floats(
                file, e->samples + i, (size_t)channels,
                planes[has_vorbis_order ? onda_ogg_channel(channels, i) : i] + done, count);
        }
        int result = e->call.ope_encoder_write_float(e->handle, e->samples, (int)count);
        ONDA_TRY(onda_external_check(file, result == OPE_OK, "libopusenc", error));
    }
    return ONDA_OK;
}

/* By default the library looks two seconds ahead, and holds another second for each page.
 * A recording shortens both delays. */
static onda_status checkpoint(onda_file *file, onda_error *error)
{
    const opus_int32 fifth_of_a_second = 9600;
    encoder *e = file->state;
    bool set = e->call.ope_encoder_ctl(e->handle, OPE_SET_DECISION_DELAY_REQUEST, (opus_int32)0) ==
                   OPE_OK &&
               e->call.ope_encoder_ctl(e->handle, OPE_SET_MUXING_DELAY_REQUEST,
                                       fifth_of_a_second) == OPE_OK;
    return onda_external_check(file, set, "libopusenc", error);
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    /* The library aborts if it is drained without ever having been written to. */
    bool drained = e->call.ope_encoder_write_float(e->handle, e->samples, 0) == OPE_OK &&
                   e->call.ope_encoder_drain(e->handle) == OPE_OK;
    return onda_external_check(file, drained, "libopusenc", error);
}

static void stop(onda_file *file)
{
    encoder *e = file->state;
    if (e->handle) {
        e->call.ope_encoder_destroy(e->handle);
    }
    if (e->comments) {
        e->call.ope_comments_destroy(e->comments);
    }
}

const onda_format onda_opus_encoder = {
    .state_size = sizeof(encoder),
    .start_writing = start_writing,
    .write = write_frames,
    .finish_writing = finish_writing,
    .checkpoint = checkpoint,
    .stop = stop,
};
