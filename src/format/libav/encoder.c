/* Encodes through libavcodec: AAC and ALAC into an MP4 file, and G.722 into a bare one. */
#include "format/libav/libav.h"
#include "format/libav/library.h"
#include "format/libav/mp4_writer.h"

#include <math.h>

enum {
    MAX_CHANNELS = 8,
    MIN_KBPS = 8,
    MAX_AAC_BITS_PER_SAMPLE = 6
};

typedef struct encoder {
    const onda_libav_library *lib;
    AVCodecContext *codec;
    AVFrame *frame;
    AVPacket *packet;
    size_t frame_size;
    size_t filled;
    onda_layout layout; /* The one that the codec is told. */
    bool is_mp4;
    onda_mp4_writer mp4;
} encoder;

static onda_status check(const onda_file *file, int result, onda_error *error)
{
    return onda_libav_lacks_memory(result)
               ? onda_fail_memory(error)
               : onda_external_check(file, result >= 0, "libavcodec", error);
}

/* ALAC has one layout for each number of channels. AAC keeps only the bass of an LFE channel, so
 * audio that is not known to have one gets a layout without it. */
static onda_layout choose_layout(const onda_file *file)
{
    static const onda_layout alac[MAX_CHANNELS] = {
        AV_CH_LAYOUT_MONO,         AV_CH_LAYOUT_STEREO,           AV_CH_LAYOUT_SURROUND,
        AV_CH_LAYOUT_4POINT0,      AV_CH_LAYOUT_5POINT0_BACK,     AV_CH_LAYOUT_5POINT1_BACK,
        AV_CH_LAYOUT_6POINT1_BACK, AV_CH_LAYOUT_7POINT1_WIDE_BACK};
    static const onda_layout without_lfe[] = {
        [6] = AV_CH_LAYOUT_6POINT0, [7] = AV_CH_LAYOUT_7POINT0, [8] = AV_CH_LAYOUT_OCTAGONAL};
    const onda_signal *signal = &file->info.signal;
    onda_layout own = signal->layout;
    if (file->info.encoding.coding != ONDA_CODING_AAC || own == AV_CH_LAYOUT_5POINT1 ||
        own == AV_CH_LAYOUT_5POINT1_BACK) {
        return alac[signal->channels - 1];
    }
    if (own == AV_CH_LAYOUT_QUAD || own == AV_CH_LAYOUT_7POINT1) {
        return own;
    }
    return signal->channels < 6 ? alac[signal->channels - 1] : without_lfe[signal->channels];
}

/* Whether players put the same speakers to work for both, as they do for 5.1 and 5.1(side). */
static bool play_alike(onda_layout a, onda_layout b)
{
    const onda_layout back = ONDA_BACK_LEFT | ONDA_BACK_RIGHT;
    const onda_layout side = ONDA_SIDE_LEFT | ONDA_SIDE_RIGHT;
    return a == b || ((a ^ b) == (back | side) && !((a | b) & ONDA_BACK_CENTER));
}

static onda_status check_options(onda_file *file, onda_error *error)
{
    const onda_signal *signal = &file->info.signal;
    if (signal->channels > MAX_CHANNELS) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "%s holds up to %d channels, not %d", file->info.type, MAX_CHANNELS,
                              signal->channels);
    }
    const double *kbps = file->compression;
    double max_kbps = floor(MAX_AAC_BITS_PER_SAMPLE * signal->rate * signal->channels / 1000);
    if (kbps && file->info.encoding.coding == ONDA_CODING_ALAC) {
        onda_warn_file(file, "%s", "ALAC has no compression to set");
    } else if (kbps && file->format->compresses && !(*kbps >= MIN_KBPS && *kbps <= max_kbps)) {
        return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file,
                              "AAC's compression is from %d to %g kbit/s for this audio, not %g",
                              MIN_KBPS, max_kbps, *kbps);
    }
    return ONDA_OK;
}

static enum AVSampleFormat sample_format_of(const onda_encoding *encoding)
{
    if (encoding->coding == ONDA_CODING_ALAC) {
        return encoding->bits > 16 ? AV_SAMPLE_FMT_S32P : AV_SAMPLE_FMT_S16P;
    }
    return encoding->coding == ONDA_CODING_AAC ? AV_SAMPLE_FMT_FLTP : AV_SAMPLE_FMT_S16;
}

static onda_status open_codec(onda_file *file, const char *name, onda_error *error)
{
    encoder *self = file->state;
    const onda_libav_library *lib = self->lib;
    const AVCodec *kind = lib->avcodec_find_encoder_by_name(name);
    if (!kind) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "this system's libavcodec was built without the encoder '%s'", name);
    }
    AVCodecContext *codec = self->codec = lib->avcodec_alloc_context3(kind);
    AVFrame *frame = self->frame = lib->av_frame_alloc();
    self->packet = lib->av_packet_alloc();
    if (!codec || !frame || !self->packet) {
        return onda_fail_memory(error);
    }
    AVChannelLayout layout = {.order = AV_CHANNEL_ORDER_NATIVE,
                              .nb_channels = file->info.signal.channels,
                              .u.mask = self->layout};
    int rate = (int)onda_file_nearest_rate(file);
    frame->format = sample_format_of(&file->info.encoding);
    ONDA_LIBAV_AT(lib, AVFrame, frame, ch_layout) = layout;
    ONDA_LIBAV_AT(lib, AVFrame, frame, sample_rate) = rate;
    ONDA_LIBAV_AT(lib, AVCodecContext, codec, sample_fmt) = frame->format;
    ONDA_LIBAV_AT(lib, AVCodecContext, codec, ch_layout) = layout;
    ONDA_LIBAV_AT(lib, AVCodecContext, codec, sample_rate) = rate;
    ONDA_LIBAV_AT(lib, AVCodecContext, codec, bits_per_raw_sample) = file->info.encoding.bits;
    if (file->compression && file->info.encoding.coding == ONDA_CODING_AAC) {
        int64_t bit_rate = llround(1000 * *file->compression);
        ONDA_TRY(check(file, lib->av_opt_set_int(codec, "b", bit_rate, 0), error));
    }
    ONDA_TRY(check(file, lib->avcodec_open2(codec, kind, NULL), error));
    frame->nb_samples = ONDA_LIBAV_AT(lib, AVCodecContext, codec, frame_size);
    self->frame_size = (size_t)frame->nb_samples;
    return check(file, lib->av_frame_get_buffer(frame, 0), error);
}

static onda_status start(onda_file *file, onda_error *error)
{
    encoder *self = file->state;
    onda_coding coding = file->info.encoding.coding;
    const onda_signal *signal = &file->info.signal;
    self->is_mp4 = coding == ONDA_CODING_AAC || coding == ONDA_CODING_ALAC;
    ONDA_TRY(check_options(file, error));
    ONDA_TRY(onda_libav_load(file, &self->lib, error));
    self->layout = choose_layout(file);
    if (!self->is_mp4) {
        return open_codec(file, "g722", error);
    }
    if (onda_file_needs_layout(file) && !play_alike(signal->layout, self->layout)) {
        onda_warn_file(file, "%s has no such layout, so only a tag says which speaker is which",
                       onda_coding_name(coding));
    }
    ONDA_TRY(open_codec(file, coding == ONDA_CODING_AAC ? "aac" : "alac", error));
    return onda_mp4_start(&self->mp4, file, error);
}

/* NULL says that no more frames will come. */
static onda_status encode(onda_file *file, const AVFrame *frame, onda_error *error)
{
    encoder *self = file->state;
    const AVPacket *packet = self->packet;
    int result = self->lib->avcodec_send_frame(self->codec, frame);
    self->filled = 0;
    while (result >= 0 &&
           (result = self->lib->avcodec_receive_packet(self->codec, self->packet)) >= 0) {
        size_t size = (size_t)packet->size;
        if (size > 0) {
            ONDA_TRY(self->is_mp4
                         ? onda_mp4_write_packet(&self->mp4, file, packet->data, size, error)
                         : onda_stream_write(file->stream, packet->data, size, error));
        }
    }
    return result == AVERROR(EAGAIN) || result == AVERROR_EOF ? ONDA_OK
                                                              : check(file, result, error);
}

static void fill_frame(onda_file *file, const double *const *planes, size_t offset, size_t count)
{
    encoder *self = file->state;
    void *to[MAX_CHANNELS];
    for (int c = 0; c < file->info.signal.channels; c++) {
        to[c] = self->frame->extended_data[c];
        if (self->frame->format == AV_SAMPLE_FMT_FLTP) {
            onda_external_floats(file, (float *)to[c] + self->filled, 1, planes[c] + offset, count);
        }
    }
    if (self->frame->format != AV_SAMPLE_FMT_FLTP) {
        onda_sample_format format = file->info.encoding.bits > 16 ? ONDA_INTEGER(24, 4) : ONDA_S16;
        file->clipped += onda_pack(&file->packer, format | ONDA_PLANAR, to, self->filled,
                                   (const void *const *)planes, offset, count);
    }
    self->filled += count;
}

static onda_status write_planes(onda_file *file, const double *const *planes, size_t frames,
                                onda_error *error)
{
    encoder *self = file->state;
    for (size_t done = 0, count = 0; done < frames; done += count) {
        if (self->filled == 0) {
            ONDA_TRY(check(file, self->lib->av_frame_make_writable(self->frame), error));
        }
        count = onda_min(frames - done, self->frame_size - self->filled);
        fill_frame(file, planes, done, count);
        if (self->filled == self->frame_size) {
            ONDA_TRY(encode(file, self->frame, error));
        }
    }
    return ONDA_OK;
}

static onda_status finish(onda_file *file, onda_error *error)
{
    encoder *self = file->state;
    const onda_libav_library *lib = self->lib;
    if (self->filled > 0) {
        self->frame->nb_samples = (int)self->filled;
        ONDA_TRY(encode(file, self->frame, error));
    }
    ONDA_TRY(encode(file, NULL, error));
    const onda_signal *signal = &file->info.signal;
    onda_mp4_coding coding = {
        .config = {.bytes = ONDA_LIBAV_AT(lib, AVCodecContext, self->codec, extradata),
                   .left = (size_t)ONDA_LIBAV_AT(lib, AVCodecContext, self->codec, extradata_size)},
        .packet_frames = (int)self->frame_size,
        .delay_frames = ONDA_LIBAV_AT(lib, AVCodecContext, self->codec, initial_padding),
        .misstates_layout =
            signal->layout != self->layout && (signal->channels > 2 || signal->layout != 0)};
    return self->is_mp4 ? onda_mp4_finish(&self->mp4, file, &coding, error) : ONDA_OK;
}

static onda_status start_writing(onda_file *file, onda_error *error)
{
    onda_libav_enter();
    return onda_libav_leave(start(file, error));
}

static onda_status write_frames(onda_file *file, const double *const *planes, size_t frames,
                                onda_error *error)
{
    onda_libav_enter();
    return onda_libav_leave(write_planes(file, planes, frames, error));
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    onda_libav_enter();
    return onda_libav_leave(finish(file, error));
}

static void stop(onda_file *file)
{
    encoder *self = file->state;
    if (self->lib) {
        onda_libav_enter();
        self->lib->av_packet_free(&self->packet);
        self->lib->av_frame_free(&self->frame);
        self->lib->avcodec_free_context(&self->codec);
        (void)onda_libav_leave(ONDA_OK);
    }
    onda_mp4_writer_release(&self->mp4);
}

const onda_format onda_libav_encoder = {
    .state_size = sizeof(encoder),
    .start_writing = start_writing,
    .write = write_frames,
    .finish_writing = finish_writing,
    .stop = stop,
};
