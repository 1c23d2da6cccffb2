#include "format/libav/packets.h"

#include <string.h>

static bool is_adts(const AVPacket *packet)
{
    return packet->size > 2 && packet->data[0] == 0xff && (packet->data[1] & 0xf6) == 0xf0;
}

int64_t onda_libav_packet_kind(const AVPacket *packet)
{
    /* A packet of ADTS states its rate, but is given the same duration whatever that is. */
    int rate_code = is_adts(packet) ? packet->data[2] >> 2 & 15 : 16;
    return (packet->duration & UINT32_MAX) << 5 | rate_code;
}

bool onda_libav_index_is_cut(const onda_file *file)
{
    const onda_libav *av = file->state;
    int count = av->lib->avformat_index_get_entries_count(av->session.track);
    const AVIndexEntry *last = av->lib->avformat_index_get_entry(av->session.track, count - 1);
    int id = ONDA_LIBAV_AT(av->lib, AVStream, av->session.track, id);
    return count < onda_mp4_min_packets(&av->mp4, id) ||
           (av->container & ONDA_INDEXES_ALL_PACKETS && last &&
            last->pos > file->data_bytes - last->size);
}

/* The check runs ahead of the packets, so its findings wait until they have reached `offset`. */
static void report_matroska_damage(onda_file *file, int64_t offset)
{
    onda_libav_session *session = &((onda_libav *)file->state)->session;
    onda_matroska_check *check = &session->matroska;
    int64_t frame = onda_libav_position(session);
    if (check->broken_at > 0 && offset >= check->broken_at) {
        check->broken_at = 0;
        onda_report_damage_after(file, "is damaged", frame);
    }
    if (check->bad_crc_at > 0 && offset >= check->bad_crc_at) {
        check->bad_crc_at = 0;
        onda_report_damage(file, frame, "a checksum fails for the audio just before frame %lld",
                           (long long)frame);
    }
}

static bool is_cut(const onda_file *file)
{
    const onda_libav *av = file->state;
    int64_t size = file->data_bytes >= 0 ? file->data_bytes : onda_external_tell(file);
    if (av->container & ONDA_IS_MATROSKA) {
        return onda_matroska_is_cut(&av->session.matroska, size);
    }
    if (av->container & ONDA_IS_TS) { /* Its packets have one of three sizes. */
        return size % 188 != 0 && size % 192 != 0 && size % 204 != 0;
    }
    return size < av->stated_bytes || onda_libav_index_is_cut(file);
}

static bool is_for_track(const onda_libav_session *session, const AVPacket *packet)
{
    return packet->stream_index == session->track_index &&
           (packet->size > 0 || packet->side_data_elems > 0);
}

bool onda_libav_read_packet(onda_file *file)
{
    const int max_failures = 1024; /* A demuxer may find its way again after one. */
    onda_libav *av = file->state;
    onda_libav_session *session = &av->session;
    AVPacket *packet = session->packet;
    av->lib->av_packet_unref(session->previous);
    av->lib->av_packet_move_ref(session->previous, packet);
    for (int failures = 0; failures < max_failures && !file->failure.status;) {
        av->lib->av_packet_unref(packet);
        int result = av->lib->av_read_frame(session->demuxer, packet);
        if (result >= 0 && is_for_track(session, packet)) {
            return av->edit.end == 0 || packet->pts < av->edit.end;
        }
        /* Some demuxers call a proper end an error. */
        if (result < 0 && !onda_libav_lacks_memory(result) &&
            (result == AVERROR_EOF || session->bytes->eof_reached)) {
            break;
        }
        if (result < 0 && result != AVERROR(EAGAIN)) {
            onda_libav_report(file, result);
        }
        failures += result < 0;
    }
    if (!file->failure.status) {
        report_matroska_damage(file, INT64_MAX);
        if (is_cut(file)) {
            onda_report_damage_after(file, "is cut off", onda_libav_position(session));
        }
    }
    return false;
}

static void follow_time_stamp(onda_file *file, int64_t stamp)
{
    onda_libav *av = file->state;
    onda_libav_session *session = &av->session;
    onda_libav_progress *at = &session->at;
    int64_t frame = onda_libav_position(session);
    int64_t gap = onda_timeline_advance(&session->timeline, stamp, at->clock);
    if (gap > session->timeline.max_gap) {
        onda_report_damage(file, frame,
                           "its time stamps jump by %.0f s after %lld frames, which is taken for a "
                           "new start",
                           (double)gap / at->rate, (long long)frame);
    } else if (gap > 0) {
        onda_report_damage(file, frame,
                           "it has a gap of %.3f s after %lld frames, which is filled with silence",
                           (double)gap / at->rate, (long long)frame);
        at->clock += gap;
        at->silence += gap;
    }
    /* The end is measured from the latest packet, in case the stamps drift against the count. */
    if (av->edit.end > 0 && at->rate > 0) {
        at->end = at->clock + onda_timeline_span(&session->timeline, stamp, av->edit.end);
    }
}

static int stated_frames(const onda_libav *av, const AVPacket *packet)
{
    switch (av->codec.length) {
    case ONDA_LENGTH_BY_SIZE:
        return av->lib->av_get_audio_frame_duration(av->session.codec, packet->size);
    case ONDA_LENGTH_OPUS:
        return onda_libav_opus_frames(packet);
    case ONDA_LENGTH_VORBIS:
        return av->lib->av_vorbis_parse_frame(av->session.vorbis, packet->data, packet->size);
    default:
        return 0;
    }
}

/* Finds two cuts of AC-3 and ADTS that cause no error. The AC-3 decoder conceals a short packet,
 * and the parsers append the stub of a header to the packet before it. */
static bool has_wrong_size(const onda_libav *av, const AVPacket *packet)
{
    const int header_bytes = 8;
    uint8_t version = 0;
    uint16_t size = 0;
    if (av->codec.length != ONDA_LENGTH_STEADY || packet->size < header_bytes) {
        return false;
    }
    if (av->codec.encoding.coding == ONDA_CODING_AAC && is_adts(packet)) {
        size =
            (uint16_t)((packet->data[3] & 3) << 11 | packet->data[4] << 3 | packet->data[5] >> 5);
    } else if (!strstr(av->codec.name, "ac3") ||
               av->lib->av_ac3_parse_header(packet->data, (size_t)packet->size, &version, &size) <
                   0) {
        return false;
    }
    return packet->size != size && packet->size < size + header_bytes;
}

void onda_libav_place_packet(onda_file *file)
{
    onda_libav *av = file->state;
    onda_libav_session *session = &av->session;
    const AVPacket *packet = session->packet;
    if (session->timeline.tick_seconds > 0 && packet->pts != AV_NOPTS_VALUE) {
        follow_time_stamp(file, packet->pts);
    }
    report_matroska_damage(file, packet->pos);
    if ((packet->flags & AV_PKT_FLAG_CORRUPT && av->container & ONDA_MARKS_BAD_PACKETS) ||
        has_wrong_size(av, packet)) {
        onda_libav_report(file, 0);
    }
    int frames = stated_frames(av, packet);
    session->at.packet_frames = frames > 0 ? frames : 0;
    onda_cursor trim = {0}; /* The frames to drop at the start, and then those at the end. */
    if (av->codec.length != ONDA_LENGTH_BY_DECODING && av->edit.end == 0) {
        trim.bytes = av->lib->av_packet_get_side_data(packet, AV_PKT_DATA_SKIP_SAMPLES, &trim.left);
    }
    session->at.padding = trim.bytes ? (int64_t)(onda_get(&trim, 8) >> 32) : 0;
    session->at.has_packet = true;
}

bool onda_libav_next_packet(onda_file *file)
{
    const onda_libav *av = file->state;
    if (!av->session.at.has_packet && onda_libav_read_packet(file)) {
        onda_libav_place_packet(file);
    }
    return av->session.at.has_packet;
}
