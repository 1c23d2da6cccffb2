/* Writing WavPack, without loss. */
#include "base/planes.h"
#include "format/metadata/schemes.h"
#include "format/wavpack/wavpack.h"

#include <stdlib.h>
#include <wavpack/wavpack.h>

#define EACH_FUNCTION(f)                                                                           \
    f(WavpackOpenFileOutput) f(WavpackCloseFile) f(WavpackSetConfiguration64) f(WavpackPackInit)   \
        f(WavpackPackSamples) f(WavpackFlushSamples) f(WavpackUpdateNumSamples)

typedef struct encoder {
    struct {
        EACH_FUNCTION(ONDA_MEMBER)
    } call;
    WavpackContext *handle;
    int32_t *samples;
    onda_builder first_block; /* A copy, so that its length field can be corrected at the end. */
} encoder;

static int on_block(void *user, void *bytes, int32_t count)
{
    onda_file *file = user;
    encoder *e = file->state;
    if (e->first_block.size == 0) {
        onda_put_bytes(&e->first_block, bytes, (size_t)count);
    }
    return onda_external_write(file, bytes, (size_t)count);
}

static onda_status start_writing(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    const onda_signal *signal = &file->info.signal;
    const onda_encoding *encoding = &file->info.encoding;
    ONDA_TRY(onda_wavpack_load(file, ONDA_SYMBOLS(EACH_FUNCTION(ONDA_SYMBOL)), &e->call, error));
    e->samples =
        calloc(onda_block_frames(signal->channels) * (size_t)signal->channels, sizeof *e->samples);
    e->handle = e->call.WavpackOpenFileOutput(on_block, file, NULL);
    if (!e->samples || !e->handle) {
        return onda_fail_memory(error);
    }
    WavpackConfig config = {.bits_per_sample = encoding->bits,
                            .bytes_per_sample = encoding->bits / 8,
                            .num_channels = signal->channels,
                            .float_norm_exp = encoding->coding == ONDA_CODING_WAVPACK_FLOAT
                                                  ? ONDA_WAVPACK_FULL_SCALE_EXPONENT
                                                  : 0,
                            .sample_rate = (int32_t)onda_file_whole_rate(file),
                            .channel_mask = (int32_t)onda_wavpack_mask_of(signal)};
    file->data_start = file->stream->position;
    bool ready = e->call.WavpackSetConfiguration64(e->handle, &config, signal->frames, NULL) &&
                 e->call.WavpackPackInit(e->handle);
    return onda_external_check(file, ready, "libwavpack", error);
}

static onda_status write_frames(onda_file *file, const double *const *planes, size_t frames,
                                onda_error *error)
{
    encoder *e = file->state;
    for (size_t done = 0, count = 0; done < frames; done += count) {
        count = onda_min(frames - done, onda_block_frames(file->info.signal.channels));
        file->clipped += onda_pack(&file->packer, onda_wavpack_samples(file), e->samples, 0,
                                   (const void *const *)planes, done, count);
        bool packed = e->call.WavpackPackSamples(e->handle, e->samples, (uint32_t)count);
        ONDA_TRY(onda_external_check(file, packed, "libwavpack", error));
    }
    return ONDA_OK;
}

static onda_status checkpoint(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    return onda_external_check(file, e->call.WavpackFlushSamples(e->handle), "libwavpack", error);
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    onda_builder *first = &e->first_block;
    onda_builder tag = {0};
    if (file->position == 0) {
        onda_wavpack_put_empty(&tag, file);
        onda_put_ape(&tag, file);
        return onda_external_write_built(file, &tag, error);
    }
    ONDA_TRY(checkpoint(file, error));
    if (first->failed) {
        return onda_fail_memory(error);
    }
    if (file->stream->seekable && file->position != file->info.signal.frames) {
        e->call.WavpackUpdateNumSamples(e->handle, first->bytes);
        ONDA_TRY(onda_external_rewrite(file, file->data_start, first->bytes, first->size, error));
    } else if (file->info.signal.frames >= 0 && file->info.signal.frames != file->position) {
        onda_file_warn_of_wrong_length(file);
    }
    onda_put_ape(&tag, file);
    return onda_external_write_built(file, &tag, error);
}

static void stop(onda_file *file)
{
    encoder *e = file->state;
    if (e->handle) {
        e->call.WavpackCloseFile(e->handle);
    }
    free(e->samples);
    free(e->first_block.bytes);
}

const onda_format onda_wavpack_encoder = {
    .state_size = sizeof(encoder),
    .start_writing = start_writing,
    .write = write_frames,
    .finish_writing = finish_writing,
    .checkpoint = checkpoint,
    .stop = stop,
};
