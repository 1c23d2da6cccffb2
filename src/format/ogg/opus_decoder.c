/* Reading one link of Opus through opusfile, which applies the header's gain. */
#include "format/metadata/schemes.h"
#include "format/ogg/ogg.h"

#include <opusfile.h>
#include <string.h>

#define EACH_FUNCTION(f)                                                                           \
    f(op_open_callbacks) f(op_free) f(op_channel_count) f(op_tags) f(op_pcm_total)                 \
        f(op_read_float) f(op_pcm_seek)

enum {
    RATE = 48000,
    MAX_CHANNELS = 8,
    BLOCK_SAMPLES = 4096,
    /* The decoder's state is right only after a while: this much brings it within rounding. */
    SETTLING_FRAMES = RATE,
};

typedef struct decoder {
    struct {
        EACH_FUNCTION(ONDA_MEMBER)
    } call;
    OggOpusFile *handle;
    float samples[BLOCK_SAMPLES];
} decoder;

static int on_read(void *file, unsigned char *bytes, int count)
{
    return (int)onda_external_read(file, bytes, (size_t)count);
}

static int on_seek(void *file, opus_int64 offset, int whence)
{
    return onda_external_seek(file, offset, whence) < 0 ? -1 : 0;
}

static opus_int64 on_tell(void *file)
{
    return onda_external_tell(file);
}

/* Any old handle stays if it fails. */
static onda_status open_handle(onda_file *file, onda_error *error)
{
    decoder *d = file->state;
    OpusFileCallbacks callbacks = {on_read, on_seek, on_tell, NULL};
    onda_external_seek(file, 0, SEEK_SET);
    OggOpusFile *fresh = d->call.op_open_callbacks(file, &callbacks, NULL, 0, NULL);
    if (fresh) {
        d->call.op_free(d->handle);
        d->handle = fresh;
    }
    return onda_external_check(file, fresh && d->call.op_channel_count(fresh, 0) <= MAX_CHANNELS,
                               "opusfile", error);
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    decoder *d = file->state;
    onda_module module = {"libopusfile0", ONDA_LIST("libopusfile.so.0", ),
                          ONDA_LIST(EACH_FUNCTION(ONDA_SYMBOL))};
    ONDA_TRY(onda_module_load(&module, &d->call, file->info.name, error));
    ONDA_TRY(open_handle(file, error));
    const OpusTags *tags = d->call.op_tags(d->handle, 0);
    onda_read_comment_list(file, tags->user_comments, tags->comment_lengths, tags->comments);
    onda_ogg_set_signal(file, RATE, d->call.op_channel_count(d->handle, 0),
                        d->call.op_pcm_total(d->handle, -1));
    file->info.encoding = (onda_encoding)ONDA_ENCODING(OPUS, 0);
    return onda_file_begin_decoding(file, error);
}

static void reorder(float *samples, int channels, int frames)
{
    for (int frame = 0; channels > 2 && frame < frames; frame++, samples += channels) {
        float given[MAX_CHANNELS];
        memcpy(given, samples, (size_t)channels * sizeof *given);
        for (int i = 0; i < channels; i++) {
            samples[onda_ogg_channel(channels, i)] = given[i];
        }
    }
}

static onda_status read_frames(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    decoder *d = file->state;
    int channels = file->info.signal.channels;
    int count = OP_HOLE;
    (void)wanted;
    while (count == OP_HOLE || count == OP_EBADPACKET) {
        count = d->call.op_read_float(d->handle, d->samples, BLOCK_SAMPLES, NULL);
        ONDA_TRY(onda_fail_as(error, &file->failure));
        if (count < 0) {
            onda_report_damage_after(file, "is damaged", file->position);
        }
    }
    /* Other channels mean that damage has hidden the start of another link. */
    if (count > 0 && d->call.op_channel_count(d->handle, -1) == channels) {
        reorder(d->samples, channels, count);
        *block = (onda_block){ONDA_F32, d->samples, 0, (size_t)count};
    }
    return ONDA_OK;
}

/* Seeking to the start would keep the state that the decoder has now, so that opens it anew. */
static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    decoder *d = file->state;
    int64_t length = file->info.signal.frames;
    frame = (frame < length ? frame : length) - SETTLING_FRAMES;
    bool found = frame > 0 && d->call.op_pcm_seek(d->handle, frame) == 0;
    file->position = found ? frame : 0;
    return found ? onda_fail_as(error, &file->failure) : open_handle(file, error);
}

static void stop(onda_file *file)
{
    decoder *d = file->state;
    if (d->handle) {
        d->call.op_free(d->handle);
    }
}

const onda_format onda_opus_decoder = {
    .state_size = sizeof(decoder),
    .start_reading = start_reading,
    .read = read_frames,
    .seek = seek,
    .stop = stop,
};
