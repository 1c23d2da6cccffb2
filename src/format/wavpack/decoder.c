/* Reading WavPack. DSD is decoded to PCM at an eighth of its rate. */
#include "base/planes.h"
#include "codec/flac/md5.h"
#include "format/metadata/schemes.h"
#include "format/wavpack/wavpack.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wavpack/wavpack.h>

#define EACH_FUNCTION(f)                                                                           \
    f(WavpackOpenFileInputEx64) f(WavpackCloseFile) f(WavpackGetMode) f(WavpackGetSampleRate)      \
        f(WavpackGetNumChannels) f(WavpackGetChannelMask) f(WavpackGetBytesPerSample)              \
            f(WavpackGetNumSamples64) f(WavpackUnpackSamples) f(WavpackGetNumErrors)               \
                f(WavpackSeekSample64) f(WavpackGetMD5Sum) f(WavpackGetQualifyMode)                \
                    f(WavpackGetFloatNormExp)

typedef struct decoder {
    struct {
        EACH_FUNCTION(ONDA_MEMBER)
    } call;
    WavpackStreamReader64 callbacks;
    WavpackContext *handle;
    int32_t *samples;
    int64_t stated_frames;
    onda_md5 md5;
    int64_t signed_frames; /* The frames that `md5` covers, or -1 if it is not to be checked. */
} decoder;

static int32_t on_read(void *file, void *bytes, int32_t count)
{
    return (int32_t)onda_external_read_all(file, bytes, onda_min_left(INT32_MAX, count));
}

static int64_t on_tell(void *file)
{
    return onda_external_tell(file);
}

static int on_move(void *file, int64_t offset, int whence)
{
    return onda_external_seek(file, offset, whence) < 0 ? -1 : 0;
}

static int on_seek(void *file, int64_t position)
{
    return on_move(file, position, SEEK_SET);
}

/* libwavpack pushes back only the byte that it has just read, which is still in the buffer. */
static int on_push_back(void *user, int byte)
{
    onda_file *file = user;
    return onda_stream_seek(file->stream, file->stream->position - 1, &file->failure) ? EOF : byte;
}

static int64_t on_length(void *user)
{
    const onda_file *file = user;
    return file->data_bytes > 0 ? file->data_bytes : 0;
}

static int on_can_seek(void *file)
{
    return ((onda_file *)file)->stream->seekable;
}

static onda_status open_handle(onda_file *file, onda_error *error)
{
    decoder *d = file->state;
    char reason[80];
    if (d->handle) {
        d->call.WavpackCloseFile(d->handle);
        onda_external_seek(file, 0, SEEK_SET);
    }
    d->handle = d->call.WavpackOpenFileInputEx64(
        &d->callbacks, file, NULL, reason, OPEN_NORMALIZE | OPEN_DSD_AS_PCM | OPEN_ALT_TYPES, 0);
    return onda_external_check(file, d->handle != NULL, "libwavpack", error);
}

/* The MD5 is that of the encoder's input, so it can be checked only if decoding restores that. */
static bool can_check_md5(const decoder *d)
{
    int mode = d->call.WavpackGetMode(d->handle);
    bool is_rescaled = mode & MODE_FLOAT && d->call.WavpackGetFloatNormExp(d->handle) !=
                                                ONDA_WAVPACK_FULL_SCALE_EXPONENT;
    return mode & MODE_MD5 && mode & MODE_LOSSLESS && !is_rescaled &&
           !(d->call.WavpackGetQualifyMode(d->handle) & (QMODE_REORDERED_CHANS | QMODE_DSD_AUDIO));
}

/* Adds samples to the MD5, in the byte order and the sign that the encoder's input had. */
static void sign_samples(decoder *d, const int32_t *samples, size_t count, size_t sample_bytes)
{
    int form = d->call.WavpackGetQualifyMode(d->handle);
    bool is_unsigned =
        sample_bytes == 1 ? !(form & QMODE_SIGNED_BYTES) : form & QMODE_UNSIGNED_WORDS;
    uint32_t offset = is_unsigned ? UINT32_C(1) << (8 * sample_bytes - 1) : 0;
    uint8_t bytes[1024];
    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t byte = 0; byte < sample_bytes; byte++) {
            size_t place = form & QMODE_BIG_ENDIAN ? sample_bytes - 1 - byte : byte;
            bytes[size++] = (uint8_t)(((uint32_t)samples[i] + offset) >> 8 * place);
        }
        if (size + sample_bytes > sizeof bytes || i + 1 == count) {
            onda_md5_add(&d->md5, bytes, size);
            size = 0;
        }
    }
}

/* Takes the frames that were just decoded, and at the end, when there are none, compares the MD5.
 * Nothing is checked if a seek has left a gap. */
static void check_md5(onda_file *file, size_t frames)
{
    decoder *d = file->state;
    size_t channels = (size_t)file->info.signal.channels;
    if (d->signed_frames < file->position) {
        return;
    }
    size_t known = onda_min_left(frames, d->signed_frames - file->position);
    sign_samples(d, d->samples + known * channels, (frames - known) * channels,
                 (size_t)file->info.encoding.bits / 8);
    d->signed_frames += (int64_t)(frames - known);
    uint8_t stated[ONDA_MD5_BYTES];
    uint8_t found[ONDA_MD5_BYTES];
    if (frames == 0 && d->call.WavpackGetMD5Sum(d->handle, stated)) {
        onda_md5_finish(&d->md5, found);
        d->signed_frames = -1;
        if (memcmp(stated, found, sizeof found) != 0) {
            onda_report_damage(file, file->position, "its audio does not match its MD5 checksum");
        }
    }
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    decoder *d = file->state;
    ONDA_TRY(onda_wavpack_load(file, ONDA_SYMBOLS(EACH_FUNCTION(ONDA_SYMBOL)), &d->call, error));
    ONDA_TRY(onda_find_audio_end(file, error));
    onda_cursor start = {0};
    ONDA_TRY(onda_stream_peek(file->stream, ONDA_PROBE_BYTES, &start, error));
    if (onda_wavpack_read_empty(file, start)) {
        return onda_file_begin_decoding(file, error);
    }
    d->callbacks = (WavpackStreamReader64){on_read,      NULL,      on_tell,     on_seek, on_move,
                                           on_push_back, on_length, on_can_seek, NULL,    NULL};
    ONDA_TRY(open_handle(file, error));
    bool is_float = d->call.WavpackGetMode(d->handle) & MODE_FLOAT;
    int bytes = d->call.WavpackGetBytesPerSample(d->handle);
    int channels = d->call.WavpackGetNumChannels(d->handle);
    ONDA_TRY(onda_external_check(file, bytes >= 1 && bytes <= 4, "libwavpack", error));
    d->signed_frames = file->given.flags & ONDA_STRICT && can_check_md5(d) ? 0 : -1;
    onda_md5_init(&d->md5);
    d->stated_frames = d->call.WavpackGetNumSamples64(d->handle);
    file->info.encoding = (onda_encoding){
        is_float ? ONDA_CODING_WAVPACK_FLOAT : ONDA_CODING_WAVPACK, 8 * bytes, 0, 0};
    file->info.signal =
        (onda_signal){d->call.WavpackGetSampleRate(d->handle), channels, 0,
                      onda_wavpack_layout_of((uint32_t)d->call.WavpackGetChannelMask(d->handle)),
                      d->stated_frames >= 0 ? d->stated_frames : ONDA_UNKNOWN_LENGTH};
    ONDA_TRY(onda_file_begin_decoding(file, error));
    d->samples = calloc(onda_block_frames(channels) * (size_t)channels, sizeof *d->samples);
    return d->samples ? ONDA_OK : onda_fail_memory(error);
}

static onda_status read_frames(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    decoder *d = file->state;
    if (!d->handle) {
        return ONDA_OK;
    }
    int errors = d->call.WavpackGetNumErrors(d->handle);
    wanted = onda_min(wanted, onda_block_frames(file->info.signal.channels));
    size_t count = d->call.WavpackUnpackSamples(d->handle, d->samples, (uint32_t)wanted);
    ONDA_TRY(onda_fail_as(error, &file->failure));
    *block = (onda_block){onda_wavpack_samples(file), d->samples, 0, count};
    if (count == 0 && file->position < d->stated_frames) {
        onda_report_damage_after(file, "is cut off", file->position);
    } else if (d->call.WavpackGetNumErrors(d->handle) > (file->damage.count > 0 ? errors : 0)) {
        onda_report_damage_after(file, "is damaged", file->position);
    }
    check_md5(file, count);
    return onda_fail_as(error, &file->failure);
}

/* libwavpack's seeks go wrong near damage, so each is tried out on the frame before the target, and
 * a damaged file is decoded in order. A failed seek leaves libwavpack's state unusable, so the file
 * is then opened again. */
static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    decoder *d = file->state;
    if (!d->samples) {
        return ONDA_OK; /* It is empty. */
    }
    bool is_damaged =
        file->damage.count > 0 || (d->handle && d->call.WavpackGetNumErrors(d->handle) > 0);
    if (d->handle && frame >= file->position && (is_damaged || d->stated_frames < 0)) {
        return ONDA_OK;
    }
    frame = frame < d->stated_frames ? frame : d->stated_frames;
    bool found = frame > 0 && d->handle && !is_damaged &&
                 d->call.WavpackSeekSample64(d->handle, frame - 1) &&
                 d->call.WavpackUnpackSamples(d->handle, d->samples, 1) == 1 &&
                 d->call.WavpackGetNumErrors(d->handle) == 0;
    file->position = found ? frame : 0;
    return found ? onda_fail_as(error, &file->failure) : open_handle(file, error);
}

static void stop(onda_file *file)
{
    decoder *d = file->state;
    if (d->handle) {
        d->call.WavpackCloseFile(d->handle);
    }
    free(d->samples);
}

const onda_format onda_wavpack_decoder = {
    .state_size = sizeof(decoder),
    .start_reading = start_reading,
    .read = read_frames,
    .seek = seek,
    .stop = stop,
};
