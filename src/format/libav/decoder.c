/* Containers state lengths and times loosely, and a lossy decoder's noise depends on all that came
 * before. So the length is counted, and a seek goes from the start, which makes both exact. */
#include "format/libav/session.h"

enum {
    LONGEST_APE_PACKET = 16 * 73728 /* In frames, at its strongest compression. */
};

/* Whether each packet gives the same number of frames as others of its duration, whatever came
 * before. If it also gives the same samples, it need not be decoded on the way to another. */
static bool has_steady_packets(enum AVCodecID id, bool with_same_samples)
{
    bool lossless = id == AV_CODEC_ID_ALAC || id == AV_CODEC_ID_FLAC || id == AV_CODEC_ID_TTA ||
                    id == AV_CODEC_ID_APE;
    bool lossy = id == AV_CODEC_ID_AAC || id == AV_CODEC_ID_AC3 || id == AV_CODEC_ID_EAC3 ||
                 id == AV_CODEC_ID_OPUS || id == AV_CODEC_ID_MP2 || id == AV_CODEC_ID_MP3;
    return lossless || (lossy && !with_same_samples);
}

/* Returns false at the end. `frames` is where the reading is, for a warning. */
static bool next_packet(onda_file *file, int64_t frames)
{
    onda_libav *av = file->state;
    int result = 0;
    do {
        av->call.av_packet_unref(av->packet);
        result = av->call.av_read_frame(av->demuxer, av->packet);
    } while (result >= 0 && (av->packet->stream_index != av->track->index ||
                             (av->packet->size == 0 && av->packet->side_data_elems == 0)));
    /* Some demuxers call a proper end an error. */
    if (result < 0 && result != AVERROR_EOF && !av->bytes->eof_reached) {
        onda_report_damage_after(file, "is damaged", frames);
    }
    return result >= 0;
}

/* NULL says that there are no more. */
static void send_packet(onda_file *file, const AVPacket *packet, int64_t frames)
{
    onda_libav *av = file->state;
    av->is_draining = !packet;
    if (av->call.avcodec_send_packet(av->codec, packet) < 0 && packet) {
        onda_report_damage_after(file, av->bytes->eof_reached ? "is cut off" : "is damaged",
                                 frames);
    }
}

static bool is_usable(const AVFrame *frame)
{
    return onda_libav_samples(frame) && frame->sample_rate >= ONDA_MIN_RATE &&
           frame->sample_rate <= ONDA_MAX_RATE && frame->ch_layout.nb_channels >= 1 &&
           frame->ch_layout.nb_channels <= ONDA_MAX_CHANNELS;
}

/* Returns false, with an empty frame, if the packets so far have no more. */
static bool receive_frame(onda_file *file, int64_t frames)
{
    const int max_failures = 1024; /* Each should use up some of the packet. */
    onda_libav *av = file->state;
    const AVFrame *frame = av->frame;
    av->used = 0;
    for (int failures = 0; failures < max_failures;) {
        int result = av->call.avcodec_receive_frame(av->codec, av->frame);
        if (result == AVERROR(EAGAIN) || result == AVERROR_EOF) {
            break;
        }
        if (result >= 0 && frame->nb_samples > 0 && (av->rate == 0 || is_usable(frame))) {
            file->must_count |= av->rate != 0 && frame->sample_rate != av->rate;
            return true;
        }
        failures++;
        onda_report_damage_after(file, "is damaged", frames);
    }
    av->frame->nb_samples = 0;
    return false;
}

static bool next_frame(onda_file *file, int64_t frames)
{
    onda_libav *av = file->state;
    while (!receive_frame(file, frames)) {
        if (av->is_draining) {
            return false;
        }
        send_packet(file, next_packet(file, frames) ? av->packet : NULL, frames);
    }
    return true;
}

static const void *audio_of(const AVFrame *frame)
{
    return onda_libav_samples(frame) & ONDA_PLANAR ? (void *)frame->extended_data : frame->data[0];
}

static bool has_samples_left(const onda_libav *av)
{
    return av->used < (size_t)av->frame->nb_samples;
}

static onda_status read_part(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    onda_libav *av = file->state;
    const AVFrame *frame = av->frame;
    (void)wanted;
    while (!has_samples_left(av) && next_frame(file, file->position)) {
    }
    if (has_samples_left(av) && frame->sample_rate == av->part.signal.rate &&
        frame->ch_layout.nb_channels == av->part.signal.channels) {
        *block = (onda_block){onda_libav_samples(frame), audio_of(frame), av->used,
                              (size_t)frame->nb_samples - av->used};
        av->used += block->frames;
    }
    return onda_fail_as(error, &file->failure);
}

static onda_status read_parts(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    onda_libav *av = file->state;
    if (!av->frame) {
        ONDA_TRY(onda_libav_open(file, error));
    }
    ONDA_TRY(onda_part_read(&av->part, file, read_part, wanted, block, error));
    while (block->frames == 0 && has_samples_left(av)) {
        const AVChannelLayout *layout = &av->frame->ch_layout;
        onda_signal next = {av->frame->sample_rate, layout->nb_channels, 0,
                            onda_libav_layout(layout), 0};
        ONDA_TRY(onda_part_start(&av->part, file, next, av->rate, error));
        ONDA_TRY(onda_part_read(&av->part, file, read_part, wanted, block, error));
    }
    return ONDA_OK;
}

/* Moves the position past all that the packets so far give, and returns how much that was. */
static int64_t drop_frames(onda_file *file)
{
    const onda_libav *av = file->state;
    int64_t start = file->position;
    do {
        file->position += av->frame->nb_samples - (int64_t)av->used;
    } while (receive_frame(file, file->position));
    return file->position - start;
}

/* A packet of ADTS states its rate, but is given the same duration whatever that is. */
static int adts_rate_code(const AVPacket *packet)
{
    bool is_adts = packet->size > 2 && packet->data[0] == 0xff && packet->data[1] >= 0xf0;
    return is_adts ? packet->data[2] >> 2 & 15 : -1;
}

/* Goes to the end, or to the first packet past `limit`. Once two steady packets have given
 * the same, others like them are only counted; but the last may be short, so it is decoded. */
static void pass_over(onda_file *file, bool is_steady, int64_t limit)
{
    onda_libav *av = file->state;
    int64_t usual = 0;
    int64_t duration = 0;
    int rate_code = 0;
    bool is_settled = false;
    drop_frames(file);
    while (!av->is_draining && file->position < limit && !file->must_count) {
        bool has_more = next_packet(file, file->position);
        const AVPacket *packet = av->packet;
        if (has_more && is_settled && packet->duration == duration &&
            adts_rate_code(packet) == rate_code && packet->side_data_elems == 0 &&
            !(packet->flags & (AV_PKT_FLAG_DISCARD | AV_PKT_FLAG_CORRUPT))) {
            av->call.av_packet_unref(av->passed);
            av->call.av_packet_move_ref(av->passed, av->packet);
            file->position += usual;
            continue;
        }
        if (!has_more && av->passed->size > 0) {
            file->position -= usual;
            send_packet(file, av->passed, file->position);
            drop_frames(file);
        }
        av->call.av_packet_unref(av->passed);
        send_packet(file, has_more ? packet : NULL, file->position);
        int64_t made = drop_frames(file);
        is_settled = is_steady && made == usual && made > 0;
        usual = made;
        duration = packet->duration;
        rate_code = adts_rate_code(packet);
    }
}

static onda_status go_towards(onda_file *file, int64_t frame, onda_error *error)
{
    const onda_libav *av = file->state;
    if (frame < file->position || !av->frame) {
        file->position = 0;
        ONDA_TRY(onda_libav_open(file, error));
    }
    int64_t longest_packet =
        av->codec->codec_id == AV_CODEC_ID_APE ? LONGEST_APE_PACKET : av->rate + UINT16_MAX;
    frame = frame < file->info.signal.frames ? frame : file->info.signal.frames;
    if (file->position < frame - 2 * longest_packet && !file->must_count &&
        !onda_part_is_converted(&av->part) && has_steady_packets(av->codec->codec_id, true)) {
        pass_over(file, true, frame - 2 * longest_packet);
    }
    return onda_fail_as(error, &file->failure);
}

static onda_status open_and_count(onda_file *file, onda_error *error)
{
    const onda_libav *av = file->state;
    ONDA_TRY(onda_libav_identify(file, error));
    ONDA_TRY(onda_libav_open(file, error));
    bool has_frame = next_frame(file, 0);
    ONDA_TRY(onda_external_check(file, has_frame || file->damage.count == 0, "libavcodec", error));
    ONDA_TRY(onda_libav_describe(file, error));
    if (!file->stream->seekable || file->given.ignore_length) {
        return ONDA_OK;
    }
    pass_over(file, has_steady_packets(av->codec->codec_id, false), INT64_MAX);
    file->info.signal.frames = file->position;
    file->position = 0;
    /* Until it is read, since thousands of files may be open to be joined. */
    onda_libav_close(file);
    return onda_fail_as(error, &file->failure);
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_libav_hush(true);
    onda_status status = open_and_count(file, error);
    onda_libav_hush(false);
    return status;
}

static onda_status read_frames(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    onda_libav_hush(true);
    onda_status status = read_parts(file, wanted, block, error);
    onda_libav_hush(false);
    return status;
}

static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    onda_libav_hush(true);
    onda_status status = go_towards(file, frame, error);
    onda_libav_hush(false);
    return status;
}

static void stop(onda_file *file)
{
    onda_libav_hush(true);
    onda_libav_close(file);
    onda_libav_hush(false);
}

const onda_format onda_libav_decoder = {
    .state_size = sizeof(onda_libav),
    .start_reading = start_reading,
    .read = read_frames,
    .seek = seek,
    .stop = stop,
};
