#include "format/libav/seek.h"

#include "format/libav/frames.h"
#include "format/libav/packets.h"

#include <string.h>

enum {
    MAX_APE_PACKET_FRAMES = 16 * 73728, /* At its strongest compression. */
    HE_AAC_PREROLL_FRAMES = 65536,      /* The headers of SBR may be a second apart. */
    /* Counting the packets of a smaller file costs about as much as a visit to its end. */
    MIN_INDEXED_BYTES = 64 * 1024
};

static int64_t max_packet_frames(const onda_libav *av)
{
    return strcmp(av->codec.name, "ape") == 0 ? MAX_APE_PACKET_FRAMES : av->rate + UINT16_MAX;
}

/* Drops all that the packets so far give. Like all passing, it moves the clock but not `output`. */
static void drop_frames(onda_file *file)
{
    onda_libav_progress *at = &((onda_libav *)file->state)->session.at;
    do {
        at->silence = at->frame_size > 0 ? 0 : at->silence;
    } while (onda_libav_receive_frame(file));
}

/* The length of the waiting packet, or 0 if it must be decoded to tell. */
static int64_t known_frames(const onda_libav *av)
{
    const onda_libav_progress *at = &av->session.at;
    const AVPacket *packet = av->session.packet;
    if (av->codec.length != ONDA_LENGTH_STEADY) {
        return at->packet_frames;
    }
    bool is_usual = onda_libav_packet_kind(packet) == at->usual_kind &&
                    !(packet->flags & AV_PKT_FLAG_CORRUPT) &&
                    !av->lib->av_packet_get_side_data(packet, AV_PKT_DATA_NEW_EXTRADATA, NULL);
    return is_usual ? at->usual_frames : 0;
}

/* Passes over the waiting packet. Returns its length, or 0 if it had to be decoded. */
static int64_t pass_packet(onda_file *file)
{
    onda_libav *av = file->state;
    onda_libav_progress *at = &av->session.at;
    int64_t frames = known_frames(av);
    if (frames == 0) {
        onda_libav_send_packet(file);
        drop_frames(file);
        return 0;
    }
    frames -= at->padding <= frames ? at->padding : 0;
    at->clock += frames;
    at->silence = 0;
    at->has_packet = false;
    return frames;
}

/* Goes to the end, and returns the position there. Sets *is_on_grid to false if a packet is not
 * where its time stamp says. */
static int64_t pass_to_end(onda_file *file, bool *is_on_grid)
{
    onda_libav *av = file->state;
    onda_libav_session *session = &av->session;
    onda_libav_progress *at = &session->at;
    int64_t last_frames = 0;
    drop_frames(file);
    while (!at->is_draining && !file->must_count && onda_libav_next_packet(file)) {
        int64_t stated = 0;
        *is_on_grid &= session->packet->pts == AV_NOPTS_VALUE ||
                       (onda_timeline_locate(&session->timeline, session->packet->pts, &stated) &&
                        stated == at->clock);
        last_frames = pass_packet(file);
    }
    /* The last packet of a steady codec may be short or cut off, so it is decoded after all. */
    if (last_frames > 0 && av->codec.length == ONDA_LENGTH_STEADY) {
        av->lib->av_packet_unref(session->packet);
        av->lib->av_packet_move_ref(session->packet, session->previous);
        at->clock -= last_frames;
        at->has_packet = true;
        onda_libav_send_packet(file);
        drop_frames(file);
    }
    if (!at->is_draining && av->codec.length != ONDA_LENGTH_OPUS) {
        onda_libav_send_packet(file);
        drop_frames(file);
    }
    return at->clock - at->silence < at->end ? at->clock - at->silence : at->end;
}

/* Goes to the packet that holds `limit`, or to one shortly before it. */
static void pass_towards(onda_file *file, int64_t limit)
{
    onda_libav *av = file->state;
    onda_libav_progress *at = &av->session.at;
    int64_t max_frames = max_packet_frames(av);
    drop_frames(file);
    while (!at->is_draining && !file->must_count && onda_libav_next_packet(file)) {
        int64_t frames = known_frames(av);
        if (at->clock + (frames > 0 ? frames : max_frames) > limit) {
            break;
        }
        pass_packet(file);
    }
    at->output = at->clock - at->silence;
    onda_libav_restart_decoder(file);
}

/* Uses the index to go to a packet at or before a time stamp of the track. If this returns false,
 * the session is of no more use. */
static bool jump(onda_file *file, int64_t stamp)
{
    onda_libav *av = file->state;
    const onda_libav_library *lib = av->lib;
    onda_libav_session *session = &av->session;
    onda_libav_progress *at = &session->at;
    const AVStream *indexed = session->demuxer->streams[session->seek_index];
    stamp = lib->av_rescale_q(stamp, ONDA_LIBAV_AT(lib, AVStream, session->track, time_base),
                              ONDA_LIBAV_AT(lib, AVStream, indexed, time_base));
    drop_frames(file);
    lib->av_packet_unref(session->packet);
    if (at->is_draining ||
        lib->av_seek_frame(session->demuxer, session->seek_index, stamp, AVSEEK_FLAG_BACKWARD) <
            0 ||
        !onda_libav_read_packet(file) || session->packet->pts == AV_NOPTS_VALUE ||
        !onda_timeline_locate(&session->timeline, session->packet->pts, &at->clock)) {
        return false;
    }
    at->silence = 0;
    session->timeline.is_adrift = false;
    onda_libav_place_packet(file);
    return true;
}

/* Matroska's cues count the encoder's delay, which libavformat takes off the packets' stamps. If
 * that makes the first stamp negative, the stamp shows the delay more surely than the codec does.
 */
static bool locate_entry(const onda_libav *av, int64_t stamp, int64_t *frame)
{
    const onda_timeline *line = &av->session.timeline;
    int64_t delay_ticks =
        (line->origin.stamp < 0 ? 0 : onda_timeline_stamp_at(line, 0)) - line->origin.stamp;
    return onda_timeline_locate(line, stamp, frame) ||
           (av->container & ONDA_IS_MATROSKA && stamp >= 0 &&
            onda_timeline_locate(line, stamp - delay_ticks, frame));
}

/* Whether the track's entries in the index lie on the grid, in order, with no new start between
 * them. Sets *last to the time stamp of the last one within the edit. */
static bool is_index_regular(const onda_libav *av, int64_t *last)
{
    const onda_timeline *line = &av->session.timeline;
    int count = av->lib->avformat_index_get_entries_count(av->session.track);
    int64_t previous = line->origin.frame - line->grid;
    int64_t min_step = av->container & ONDA_IS_MATROSKA ? 0 : 1; /* A cue may repeat a packet. */
    for (int i = 0; i < count; i++) {
        int64_t stamp = av->lib->avformat_index_get_entry(av->session.track, i)->timestamp;
        int64_t frame = 0;
        if (av->edit.end > 0 && stamp >= av->edit.end) {
            break;
        }
        if (!locate_entry(av, stamp, &frame) || frame < previous + min_step ||
            frame - previous > line->max_gap) {
            return false;
        }
        previous = frame;
        *last = stamp;
    }
    return true;
}

/* Whether the video's cues leave room for a new start between them. */
static bool has_sparse_cues(const onda_libav *av)
{
    AVStream *indexed = av->session.demuxer->streams[av->session.seek_index];
    double tick_seconds = av_q2d(ONDA_LIBAV_AT(av->lib, AVStream, indexed, time_base));
    int count = av->lib->avformat_index_get_entries_count(indexed);
    double previous = 0;
    for (int i = 0; i < count; i++) {
        double seconds =
            (double)av->lib->avformat_index_get_entry(indexed, i)->timestamp * tick_seconds;
        if (i > 0 && seconds - previous > ONDA_MAX_GAP_SECONDS) {
            return true;
        }
        previous = seconds;
    }
    return false;
}

static bool may_trust_index(const onda_file *file)
{
    const onda_libav *av = file->state;
    const onda_libav_session *session = &av->session;
    bool is_whole =
        av->container & ONDA_IS_MATROSKA
            ? session->matroska.segment_end == file->data_bytes
            : av->container & ONDA_INDEXES_ALL_PACKETS && !onda_libav_index_is_cut(file);
    return is_whole && session->timeline.grid > 0 && session->timeline.has_origin &&
           file->damage.count == 0;
}

/* Where every packet is equally long and is listed in the header, nothing more needs reading. */
static bool measure_by_index(onda_libav *av, int64_t *frames)
{
    const onda_timeline *line = &av->session.timeline;
    int64_t last = AV_NOPTS_VALUE;
    if (!(av->container & ONDA_IS_MP4) || av->mp4.is_fragmented ||
        !(av->codec.flags & ONDA_CODEC_IS_FIXED) || !is_index_regular(av, &last) ||
        last == AV_NOPTS_VALUE) {
        return false;
    }
    /* The grid is one frame of the decoder's, but a packet might hold several. */
    const AVIndexEntry *second = av->lib->avformat_index_get_entry(av->session.track, 1);
    if (!second || onda_timeline_span(line, line->origin.stamp, second->timestamp) >
                       line->grid + line->slack) {
        return false;
    }
    int64_t left = av->edit.end > 0 ? onda_timeline_span(line, last, av->edit.end) : line->grid;
    onda_timeline_locate(line, last, frames);
    *frames += left < line->grid ? left : line->grid;
    return true;
}

/* Counts only the packets after the index's last entry. libavformat reads Matroska's cues at the
 * first seek, so the index is checked after that. */
static bool measure_by_last_packets(onda_file *file, int64_t *frames)
{
    const int64_t beyond_any_end = INT64_C(1) << 42;
    const onda_libav *av = file->state;
    bool is_on_grid = jump(file, av->edit.end > 0 ? av->edit.end - 1 : beyond_any_end) &&
                      is_index_regular(av, &(int64_t){0}) && !has_sparse_cues(av);
    if (is_on_grid) {
        *frames = pass_to_end(file, &is_on_grid);
    }
    return is_on_grid && !file->must_count && file->damage.count == 0;
}

onda_status onda_libav_measure(onda_file *file, onda_error *error)
{
    onda_libav *av = file->state;
    int64_t frames = 0;
    bool may_trust = may_trust_index(file);
    av->trusts_index = may_trust && measure_by_index(av, &frames);
    if (!av->trusts_index) {
        if (may_trust && file->data_bytes >= MIN_INDEXED_BYTES) {
            av->trusts_index = measure_by_last_packets(file, &frames);
            ONDA_TRY(av->trusts_index ? ONDA_OK : onda_libav_start(file, error));
        }
        if (!av->trusts_index) {
            frames = pass_to_end(file, &(bool){false});
        }
        onda_libav_close(file);
    }
    file->info.signal.frames = frames > 0 ? frames : 0;
    return onda_fail_as(error, &file->failure);
}

static int64_t preroll_frames(const onda_libav *av)
{
    const int he_aac_packet_frames = 2048;
    bool has_sbr = av->codec.encoding.coding == ONDA_CODING_AAC &&
                   av->session.at.decoded >= he_aac_packet_frames;
    return has_sbr ? HE_AAC_PREROLL_FRAMES : av->codec.preroll_frames;
}

/* A codec that dithers is decoded from the start for as long as that is quick. */
static bool may_skip_packets(const onda_file *file, int64_t frame)
{
    const int64_t quick_seconds = 30;
    const onda_libav *av = file->state;
    return av->codec.length != ONDA_LENGTH_BY_DECODING && av->codec.preroll_frames >= 0 &&
           !(av->codec.flags & ONDA_CODEC_DITHERS && frame < quick_seconds * av->rate) &&
           !file->must_count && !onda_part_is_converted(&av->session.part);
}

onda_status onda_libav_seek(onda_file *file, int64_t frame, onda_error *error)
{
    onda_libav *av = file->state;
    onda_libav_session *session = &av->session;
    if (frame >= file->position && av->is_finished) {
        return ONDA_OK;
    }
    if (frame < file->position || !session->bytes) {
        ONDA_TRY(onda_libav_start(file, error));
    }
    if (!may_skip_packets(file, frame)) {
        return ONDA_OK;
    }
    int64_t limit = (frame < file->info.signal.frames ? frame : file->info.signal.frames - 1) -
                    preroll_frames(av);
    int64_t landing = limit - max_packet_frames(av);
    if (landing <= session->at.clock || limit <= file->position) {
        return ONDA_OK;
    }
    if (av->trusts_index && (!jump(file, onda_timeline_stamp_at(&session->timeline, landing)) ||
                             session->at.clock > limit)) {
        ONDA_TRY(onda_libav_start(file, error));
    }
    pass_towards(file, limit);
    file->position = session->at.output > 0 ? session->at.output : 0;
    return onda_fail_as(error, &file->failure);
}
