/* Writing Ogg Vorbis through libvorbisenc, which brings libvorbis and libogg with it. */
#include "format/metadata/schemes.h"
#include "format/ogg/ogg.h"

#include <stdlib.h>
#include <vorbis/vorbisenc.h>

/* clang-format off */
#define EACH_FUNCTION(f)                                                                           \
    f(vorbis_info_init) f(vorbis_info_clear) f(vorbis_encode_setup_vbr) f(vorbis_encode_ctl)       \
    f(vorbis_encode_setup_init) f(vorbis_analysis_init) f(vorbis_dsp_clear) f(vorbis_block_init)   \
    f(vorbis_block_clear) f(vorbis_analysis_headerout) f(vorbis_analysis_buffer)                   \
    f(vorbis_analysis_wrote) f(vorbis_analysis_blockout) f(vorbis_analysis)                        \
    f(vorbis_bitrate_addblock) f(vorbis_bitrate_flushpacket) f(ogg_stream_init)                    \
    f(ogg_stream_clear) f(ogg_stream_packetin) f(ogg_stream_pageout) f(ogg_stream_flush)
/* clang-format on */

/* The library extrapolates before the start from whatever audio it has. It is given blocks of one
 * size, so that the output does not depend on how the caller divides the audio. */
enum {
    BLOCK_FRAMES = 1024
};

typedef struct encoder {
    struct {
        EACH_FUNCTION(ONDA_MEMBER)
    } call;
    bool is_loaded;
    vorbis_info info;
    vorbis_dsp_state state;
    vorbis_block block;
    ogg_stream_state pages;
    float **samples; /* The library's input buffer, of which `filled` frames are in use. */
    size_t filled;
    int64_t audio_packets;
} encoder;

static onda_status put_pages(onda_file *file, bool flushing, onda_error *error)
{
    encoder *e = file->state;
    ogg_page page;
    while ((flushing ? e->call.ogg_stream_flush : e->call.ogg_stream_pageout)(&e->pages, &page)) {
        ONDA_TRY(onda_stream_write(file->stream, page.header, (size_t)page.header_len, error));
        ONDA_TRY(onda_stream_write(file->stream, page.body, (size_t)page.body_len, error));
    }
    return ONDA_OK;
}

static onda_status put_headers(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    ogg_packet packets[3];
    onda_builder comments = {0};
    onda_put_text(&comments, "\3vorbis");
    onda_put_comments(&comments, file, true);
    onda_put(&comments, 1, 1); /* The framing bit. */
    bool made = !comments.failed &&
                e->call.vorbis_analysis_headerout(&e->state, &(vorbis_comment){0}, &packets[0],
                                                  &packets[1], &packets[2]) == 0;
    packets[1].packet = comments.bytes;
    packets[1].bytes = (long)comments.size;
    for (size_t i = 0; made && i < ONDA_COUNT(packets); i++) {
        made = e->call.ogg_stream_packetin(&e->pages, &packets[i]) == 0;
    }
    free(comments.bytes);
    return made ? put_pages(file, true, error) : onda_fail_memory(error);
}

/* The library codes any six channels as 5.1, unless it is told not to couple them. */
static bool set_up_encoder(onda_file *file, double quality)
{
    encoder *e = file->state;
    const onda_signal *signal = &file->info.signal;
    bool is_discrete = signal->channels > 2 && !onda_ogg_is_surround(signal);
    return signal->channels <= ONDA_OGG_MAX_CHANNELS &&
           e->call.vorbis_encode_setup_vbr(&e->info, signal->channels,
                                           (long)onda_file_whole_rate(file),
                                           (float)(quality / 10)) == 0 &&
           (!is_discrete ||
            e->call.vorbis_encode_ctl(&e->info, OV_ECTL_COUPLING_SET, &(int){0}) == 0) &&
           e->call.vorbis_encode_setup_init(&e->info) == 0;
}

static onda_status start_writing(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    int channels = file->info.signal.channels;
    double quality = file->compression ? *file->compression : 3;
    if (!(quality >= -1 && quality <= 10)) {
        return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file,
                              "Vorbis's quality is from -1 to 10, not %g", quality);
    }
    onda_module module = {"libvorbisenc2", "vorbisenc", "2",
                          ONDA_SYMBOLS(EACH_FUNCTION(ONDA_SYMBOL))};
    ONDA_TRY(onda_module_load(&module, &e->call, file->info.name, error));
    e->is_loaded = true;
    e->call.vorbis_info_init(&e->info);
    if (!set_up_encoder(file, quality)) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "Vorbis cannot hold %d-channel audio at %g Hz", channels,
                              file->info.signal.rate);
    }
    if (e->call.vorbis_analysis_init(&e->state, &e->info) != 0 ||
        e->call.vorbis_block_init(&e->state, &e->block) != 0 ||
        e->call.ogg_stream_init(&e->pages, onda_ogg_serial(file)) != 0) {
        return onda_fail_memory(error);
    }
    return put_headers(file, error);
}

static onda_status put_packets(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    ogg_packet packet;
    int result = 0;
    while ((result = e->call.vorbis_bitrate_flushpacket(&e->state, &packet)) == 1) {
        if (e->call.ogg_stream_packetin(&e->pages, &packet) != 0) {
            return onda_fail_memory(error);
        }
        /* Where all the audio is on one page, decoders differ on which end to trim. */
        ONDA_TRY(put_pages(file, ++e->audio_packets == 2, error));
    }
    return onda_external_check(file, result == 0, "libvorbis", error);
}

/* Encodes the frames in the input buffer. If there are none, this ends the stream. */
static onda_status encode(onda_file *file, onda_error *error)
{
    encoder *e = file->state;
    int result = e->call.vorbis_analysis_wrote(&e->state, (int)e->filled);
    e->filled = 0;
    while (result == 0 && (result = e->call.vorbis_analysis_blockout(&e->state, &e->block)) == 1) {
        result = e->call.vorbis_analysis(&e->block, NULL);
        result = result == 0 ? e->call.vorbis_bitrate_addblock(&e->block) : result;
        ONDA_TRY(result == 0 ? put_packets(file, error) : ONDA_OK);
    }
    return onda_external_check(file, result == 0, "libvorbis", error);
}

static onda_status write_frames(onda_file *file, const double *const *planes, size_t frames,
                                onda_error *error)
{
    encoder *e = file->state;
    int channels = file->info.signal.channels;
    bool has_vorbis_order = file->info.signal.layout != 0;
    for (size_t done = 0, count = 0; done < frames; done += count) {
        count = onda_min(frames - done, BLOCK_FRAMES - e->filled);
        if (e->filled == 0) {
            e->samples = e->call.vorbis_analysis_buffer(&e->state, BLOCK_FRAMES);
        }
        for (int i = 0; i < channels; i++) {
            onda_external_floats(
                file, e->samples[i] + e->filled, 1,
                planes[has_vorbis_order ? onda_ogg_channel(channels, i) : i] + done, count);
        }
        e->filled += count;
        ONDA_TRY(e->filled == BLOCK_FRAMES ? encode(file, error) : ONDA_OK);
    }
    return ONDA_OK;
}

static onda_status checkpoint(onda_file *file, onda_error *error)
{
    return put_pages(file, true, error);
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    ONDA_TRY(((encoder *)file->state)->filled > 0 ? encode(file, error) : ONDA_OK);
    ONDA_TRY(encode(file, error));
    return put_pages(file, true, error);
}

static void stop(onda_file *file)
{
    encoder *e = file->state;
    if (e->is_loaded) {
        e->call.ogg_stream_clear(&e->pages);
        e->call.vorbis_block_clear(&e->block);
        e->call.vorbis_dsp_clear(&e->state);
        e->call.vorbis_info_clear(&e->info);
    }
}

const onda_format onda_vorbis_encoder = {
    .state_size = sizeof(encoder),
    .start_writing = start_writing,
    .write = write_frames,
    .finish_writing = finish_writing,
    .checkpoint = checkpoint,
    .stop = stop,
};
