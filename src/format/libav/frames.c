#include "format/libav/frames.h"

#include "format/libav/info.h"
#include "format/libav/packets.h"

static int send(const onda_libav *av, const AVPacket *packet, bool checks_crc)
{
    ONDA_LIBAV_AT(av->lib, AVCodecContext, av->session.codec, err_recognition) =
        checks_crc ? AV_EF_CRCCHECK | AV_EF_EXPLODE : 0;
    return av->lib->avcodec_send_packet(av->session.codec, packet);
}

void onda_libav_send_packet(onda_file *file)
{
    onda_libav *av = file->state;
    onda_libav_progress *at = &av->session.at;
    const AVPacket *packet = at->has_packet ? av->session.packet : NULL;
    at->has_packet = false;
    at->is_decoding = packet;
    at->is_draining = !packet;
    at->padding = packet ? at->padding : 0;
    at->decoded = 0;
    int result = send(av, packet, av->codec.flags & ONDA_CODEC_HAS_CRC);
    if (result < 0 && packet) {
        onda_libav_report(file, result);
        result = av->codec.flags & ONDA_CODEC_CRC_IS_ADVISORY ? send(av, packet, false) : result;
    }
    at->has_failed = result < 0;
}

static bool is_usable(const onda_libav_library *lib, const AVFrame *frame)
{
    int rate = ONDA_LIBAV_AT(lib, AVFrame, frame, sample_rate);
    int channels = ONDA_LIBAV_AT(lib, AVFrame, frame, ch_layout).nb_channels;
    return frame->nb_samples > 0 && onda_libav_samples(frame->format) && rate >= ONDA_MIN_RATE &&
           rate <= ONDA_MAX_RATE && channels >= 1 && channels <= ONDA_MAX_CHANNELS;
}

/* A decoder may find further frames in a damaged packet, which would make the audio late. */
static bool is_surplus(const onda_libav *av)
{
    const onda_libav_progress *at = &av->session.at;
    return av->codec.flags & ONDA_CODEC_IS_FIXED && at->is_decoding && at->decoded > 0 &&
           at->decoded == at->usual_frames && av->container & (ONDA_IS_MP4 | ONDA_IS_MATROSKA);
}

static void set_rate(onda_libav *av, int rate)
{
    /* A codec that is not counted may hold audio back, so its stamps are further off. */
    const double min_gap_seconds = av->codec.length == ONDA_LENGTH_BY_DECODING ? 0.5 : 0.1;
    onda_libav_session *session = &av->session;
    const int64_t grids[] = {[ONDA_LENGTH_STEADY] = session->frame->nb_samples,
                             [ONDA_LENGTH_BY_SIZE] = av->container & ONDA_IS_MP4 ? 1 : 0,
                             [ONDA_LENGTH_OPUS] = session->at.packet_frames,
                             [ONDA_LENGTH_VORBIS] = 0};
    session->at.rate = rate;
    if (session->timeline.tick_seconds > 0) {
        onda_timeline_set_rate(&session->timeline, rate, grids[av->codec.length], min_gap_seconds);
    }
}

/* Moves all positions back by the encoder's delay. The edit states it, or else the first frame. */
static void apply_delay(onda_libav *av)
{
    onda_libav_session *session = &av->session;
    onda_timeline *line = &session->timeline;
    const AVFrameSideData *trim =
        av->lib->av_frame_get_side_data(session->frame, AV_FRAME_DATA_SKIP_SAMPLES);
    int64_t delay =
        trim ? (int64_t)onda_get(&(onda_cursor){.bytes = trim->data, .left = trim->size}, 4) : 0;
    if (av->edit.start > 0 || av->edit.end > 0) {
        delay = onda_timeline_span(line, line->origin.stamp, av->edit.start);
        delay = delay > 0 ? delay : 0;
    }
    session->at.clock -= delay;
    session->at.output -= delay;
    line->origin.frame -= delay;
    line->earlier_origin = line->origin;
    if (av->edit.end > 0) {
        session->at.end =
            line->origin.frame + onda_timeline_span(line, line->origin.stamp, av->edit.end);
    }
}

static void accept_frame(onda_file *file)
{
    onda_libav *av = file->state;
    onda_libav_session *session = &av->session;
    onda_libav_progress *at = &session->at;
    int rate = ONDA_LIBAV_AT(av->lib, AVFrame, session->frame, sample_rate);
    if (at->rate == 0) {
        set_rate(av, rate);
        apply_delay(av);
    } else if (rate != at->rate) {
        set_rate(av, rate);
        session->timeline.has_origin = false;
        file->must_count = true;
    }
    if (session->digest.md5) {
        onda_flac_digest_add(&session->digest, av->lib, session->frame);
    }
    int64_t frames = session->frame->nb_samples;
    at->padding = at->decoded == 0 && at->padding <= frames ? at->padding : 0;
    at->decoded += frames;
    at->frame_size = (size_t)(frames - at->padding);
    /* The Opus decoder holds some frames back until a later packet, so its packets are counted. */
    at->clock += (av->codec.length == ONDA_LENGTH_OPUS ? 0 : frames) - at->padding;
}

static void finish_packet(onda_libav *av)
{
    onda_libav_progress *at = &av->session.at;
    int64_t expected = at->packet_frames > 0 ? at->packet_frames : at->usual_frames;
    if (at->has_failed && at->decoded < expected) {
        at->silence += expected - at->decoded;
        at->clock += av->codec.length == ONDA_LENGTH_OPUS ? expected : expected - at->decoded;
    } else if (av->codec.length == ONDA_LENGTH_OPUS) {
        at->clock += at->packet_frames;
    }
    if (!at->has_failed && at->decoded > 0) {
        at->usual_frames = at->decoded;
        at->usual_kind = onda_libav_packet_kind(av->session.packet);
    }
    at->is_decoding = false;
}

bool onda_libav_receive_frame(onda_file *file)
{
    const int max_failures = 1024; /* Each should use up some of the packet. */
    onda_libav *av = file->state;
    onda_libav_session *session = &av->session;
    session->at.frame_used = session->at.frame_size = 0;
    for (int failures = 0; failures < max_failures && !file->failure.status; failures++) {
        int result = av->lib->avcodec_receive_frame(session->codec, session->frame);
        if (result == AVERROR(EAGAIN) || result == AVERROR_EOF) {
            break;
        }
        if (result >= 0 && is_usable(av->lib, session->frame) && !is_surplus(av)) {
            accept_frame(file);
            return true;
        }
        session->at.has_failed = true;
        onda_libav_report(file, result);
    }
    if (session->at.is_decoding) {
        finish_packet(av);
    }
    return false;
}

bool onda_libav_next_frame(onda_file *file)
{
    const onda_libav *av = file->state;
    while (!onda_libav_receive_frame(file)) {
        if (av->session.at.is_draining || file->failure.status) {
            return false;
        }
        onda_libav_next_packet(file);
        onda_libav_send_packet(file);
    }
    return true;
}

onda_status onda_libav_start(onda_file *file, onda_error *error)
{
    onda_libav *av = file->state;
    av->is_finished = false;
    file->position = 0;
    ONDA_TRY(onda_libav_open(file, error));
    onda_libav_next_frame(file);
    return onda_fail_as(error, &file->failure);
}

void onda_libav_restart_decoder(onda_file *file)
{
    onda_libav *av = file->state;
    onda_libav_session *session = &av->session;
    av->lib->avcodec_flush_buffers(session->codec);
    if (av->codec.preroll_frames == 0 || session->previous->size == 0 ||
        send(av, session->previous, false) < 0) {
        return;
    }
    int64_t decoded = 0;
    while (av->lib->avcodec_receive_frame(session->codec, session->frame) >= 0) {
        decoded += session->frame->nb_samples;
    }
    if (av->codec.length == ONDA_LENGTH_OPUS) { /* What it holds back is still to come. */
        session->at.output -= onda_libav_opus_frames(session->previous) - decoded;
    }
}
