/* Reading one link of Vorbis through libvorbisfile. */
#include "format/metadata/schemes.h"
#include "format/ogg/ogg.h"

#include <errno.h>

#define OV_EXCLUDE_STATIC_CALLBACKS
#include <vorbis/vorbisfile.h>

#define EACH_FUNCTION(f)                                                                           \
    f(ov_open_callbacks) f(ov_clear) f(ov_info) f(ov_comment) f(ov_pcm_total) f(ov_read_float)     \
        f(ov_pcm_seek) f(ov_raw_seek) f(ov_pcm_tell)

typedef struct decoder {
    struct {
        EACH_FUNCTION(ONDA_MEMBER)
    } call;
    OggVorbis_File handle;
    bool is_open;
    const float *ordered[ONDA_OGG_MAX_CHANNELS]; /* The planes of the last block. */
} decoder;

/* The library takes no bytes with errno set for a failure. */
static size_t on_read(void *bytes, size_t size, size_t count, void *file)
{
    int64_t got = onda_external_read(file, bytes, size * count);
    errno = got < 0 ? EIO : 0;
    return got < 0 ? 0 : (size_t)got / size;
}

static int on_seek(void *file, ogg_int64_t offset, int whence)
{
    return onda_external_seek(file, offset, whence) < 0 ? -1 : 0;
}

static long on_tell(void *file)
{
    return (long)onda_external_tell(file);
}

/* Where all the audio is on one page, behind another stream's, the library lands after it. */
static void settle_at_start(decoder *d)
{
    if (d->call.ov_pcm_tell(&d->handle) > 0 && d->call.ov_pcm_seek(&d->handle, 0) != 0) {
        d->call.ov_raw_seek(&d->handle, 0);
    }
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    decoder *d = file->state;
    onda_module module = {"libvorbisfile3", ONDA_LIST("libvorbisfile.so.3", ),
                          ONDA_LIST(EACH_FUNCTION(ONDA_SYMBOL))};
    ONDA_TRY(onda_module_load(&module, &d->call, file->info.name, error));
    ov_callbacks callbacks = {on_read, on_seek, NULL, on_tell};
    d->is_open = d->call.ov_open_callbacks(file, &d->handle, NULL, 0, callbacks) == 0;
    ONDA_TRY(onda_external_check(file, d->is_open, "libvorbisfile", error));
    if (file->stream->seekable) {
        settle_at_start(d);
    }
    const vorbis_info *info = d->call.ov_info(&d->handle, 0);
    const vorbis_comment *comments = d->call.ov_comment(&d->handle, 0);
    onda_read_comment_list(file, comments->user_comments, comments->comment_lengths,
                           comments->comments);
    onda_ogg_set_signal(file, (double)info->rate, info->channels,
                        d->call.ov_pcm_total(&d->handle, -1));
    file->info.encoding = (onda_encoding)ONDA_ENCODING(VORBIS, 0);
    return onda_file_begin_decoding(file, error);
}

static onda_status read_frames(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    decoder *d = file->state;
    int channels = file->info.signal.channels;
    float **held = NULL;
    long count = OV_HOLE;
    while (count == OV_HOLE) {
        count = d->call.ov_read_float(&d->handle, &held, (int)onda_min(wanted, INT16_MAX), NULL);
        ONDA_TRY(onda_fail_as(error, &file->failure));
        if (count < 0) {
            onda_report_damage_after(file, "is damaged", file->position);
        }
    }
    /* Other channels mean that damage has hidden the start of another link. */
    if (count > 0 && d->call.ov_info(&d->handle, -1)->channels == channels) {
        for (int i = 0; i < channels; i++) {
            d->ordered[onda_ogg_channel(channels, i)] = held[i];
        }
        *block = (onda_block){ONDA_F32 | ONDA_PLANAR, d->ordered, 0, (size_t)count};
    }
    return ONDA_OK;
}

static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    decoder *d = file->state;
    int64_t length = file->info.signal.frames;
    frame = frame < length ? frame : length - 1;
    bool found = frame > 0 && d->call.ov_pcm_seek(&d->handle, frame) == 0;
    file->position = found ? frame : 0;
    bool is_placed = found || d->call.ov_raw_seek(&d->handle, 0) == 0;
    if (is_placed && !found) {
        settle_at_start(d);
    }
    return onda_external_check(file, is_placed, "libvorbisfile", error);
}

static void stop(onda_file *file)
{
    decoder *d = file->state;
    if (d->is_open) {
        d->call.ov_clear(&d->handle);
    }
}

const onda_format onda_vorbis_decoder = {
    .state_size = sizeof(decoder),
    .start_reading = start_reading,
    .read = read_frames,
    .seek = seek,
    .stop = stop,
};
