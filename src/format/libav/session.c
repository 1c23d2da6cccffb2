#include "format/libav/session.h"

#include <string.h>

enum {
    BUFFER_BYTES = 32768,
    MAX_FRAME_SAMPLES = 1 << 24
};

static int read_bytes(void *user, uint8_t *bytes, int count)
{
    onda_file *file = user;
    onda_libav *av = file->state;
    int64_t offset = onda_external_tell(file);
    int64_t got = onda_external_read(file, bytes, (size_t)count);
    if (got > 0 && av->container & ONDA_IS_MATROSKA) {
        onda_matroska_watch(&av->session.matroska, av->lib, offset, bytes, (size_t)got);
    }
    return got > 0 ? (int)got : (got == 0 ? AVERROR_EOF : AVERROR(EIO));
}

static int64_t seek_bytes(void *user, int64_t offset, int whence)
{
    onda_file *file = user;
    whence &= ~AVSEEK_FORCE;
    return whence == AVSEEK_SIZE ? file->data_bytes : onda_external_seek(file, offset, whence);
}

static int refuse_to_open(AVFormatContext *demuxer, AVIOContext **bytes, const char *url, int flags,
                          AVDictionary **options)
{
    (void)demuxer;
    (void)bytes;
    (void)url;
    (void)flags;
    (void)options;
    return AVERROR(EPERM);
}

static onda_status check(const onda_file *file, int result, const char *library, onda_error *error)
{
    return onda_libav_lacks_memory(result) ? onda_fail_memory(error)
                                           : onda_external_check(file, result >= 0, library, error);
}

void onda_libav_report(onda_file *file, int result)
{
    const onda_libav_session *session = &((onda_libav *)file->state)->session;
    if (file->failure.status != ONDA_OK) {
        return;
    }
    if (onda_libav_lacks_memory(result)) {
        (void)onda_fail_memory(&file->failure);
    } else {
        onda_report_damage_after(file, session->bytes->eof_reached ? "is cut off" : "is damaged",
                                 onda_libav_position(session));
    }
}

static onda_status open_demuxer(onda_file *file, onda_error *error)
{
    onda_libav *av = file->state;
    const onda_libav_library *lib = av->lib;
    onda_libav_session *session = &av->session;
    uint8_t *buffer = lib->av_malloc(BUFFER_BYTES);
    session->bytes = buffer
                         ? lib->avio_alloc_context(buffer, BUFFER_BYTES, 0, file, read_bytes, NULL,
                                                   file->stream->seekable ? seek_bytes : NULL)
                         : NULL;
    if (!session->bytes) {
        lib->av_free(buffer);
        return onda_fail_memory(error);
    }
    /* It can open nothing itself, and a demuxer that it nests inherits a list of no protocols. */
    AVDictionary *options = NULL;
    session->demuxer = lib->avformat_alloc_context();
    if (!session->demuxer || lib->av_dict_set(&options, "protocol_whitelist", "none", 0) < 0 ||
        (av->mp4.has_simple_edits && lib->av_dict_set(&options, "ignore_editlist", "1", 0) < 0)) {
        lib->av_dict_free(&options);
        return onda_fail_memory(error);
    }
    session->demuxer->pb = session->bytes;
    ONDA_LIBAV_AT(lib, AVFormatContext, session->demuxer, io_open) = refuse_to_open;
    int result = lib->avformat_open_input(&session->demuxer, "", av->input_format, &options);
    lib->av_dict_free(&options);
    ONDA_TRY(check(file, result, "libavformat", error));
    /* This decodes the start of every track, which is needless where the header describes them. If
     * it fails, the decoder may yet find what it needs. */
    if (!(av->container & ONDA_DESCRIBES_TRACKS) &&
        onda_libav_lacks_memory(lib->avformat_find_stream_info(session->demuxer, NULL))) {
        return onda_fail_memory(error);
    }
    return onda_fail_as(error, &file->failure);
}

/* The track with the highest rank is read, and of equals the first. */
static int rank_track(const onda_file *file, const AVStream *track, size_t number)
{
    const onda_libav_library *lib = ((const onda_libav *)file->state)->lib;
    if (file->given.track > 0) {
        return number == file->given.track;
    }
    if (!lib->avcodec_find_decoder(ONDA_LIBAV_AT(lib, AVStream, track, codecpar)->codec_id)) {
        return 1;
    }
    return ONDA_LIBAV_AT(lib, AVStream, track, disposition) & AV_DISPOSITION_DEFAULT ? 3 : 2;
}

static onda_status choose_track(onda_file *file, onda_error *error)
{
    onda_libav *av = file->state;
    const onda_libav_library *lib = av->lib;
    onda_libav_session *session = &av->session;
    int best_rank = 0;
    int video_index = -1;
    file->track_count = 0;
    for (int i = 0; i < (int)session->demuxer->nb_streams; i++) {
        AVStream *track = session->demuxer->streams[i];
        enum AVMediaType type = ONDA_LIBAV_AT(lib, AVStream, track, codecpar)->codec_type;
        int rank = type == AVMEDIA_TYPE_AUDIO ? rank_track(file, track, ++file->track_count) : 0;
        if (rank > best_rank) {
            best_rank = rank;
            session->track = track;
            session->track_index = i;
            av->track_number = file->track_count;
        }
        if (type == AVMEDIA_TYPE_VIDEO && video_index < 0 &&
            !(ONDA_LIBAV_AT(lib, AVStream, track, disposition) & AV_DISPOSITION_ATTACHED_PIC)) {
            video_index = i;
        }
        ONDA_LIBAV_AT(lib, AVStream, track, discard) = AVDISCARD_ALL;
    }
    if (!session->track) {
        ONDA_TRY(file->track_count > 0 ? onda_file_check_track(file, error) : ONDA_OK);
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", "it has no sound");
    }
    ONDA_LIBAV_AT(lib, AVStream, session->track, discard) = AVDISCARD_DEFAULT;
    /* In Matroska the cues are for the video, and the CRCs cover it too, which makes them slow. */
    bool has_video = video_index >= 0 && av->container & ONDA_IS_MATROSKA;
    session->seek_index = has_video ? video_index : session->track_index;
    session->matroska.skips_crcs = has_video && !(file->given.flags & ONDA_STRICT);
    return ONDA_OK;
}

static void set_up_timing(onda_libav *av)
{
    onda_libav_session *session = &av->session;
    AVRational tick = ONDA_LIBAV_AT(av->lib, AVStream, session->track, time_base);
    bool is_edited_by_libav = av->container & ONDA_IS_MP4 && !av->mp4.has_simple_edits;
    if (is_edited_by_libav) {
        av->codec.length = ONDA_LENGTH_BY_DECODING;
    } else if (av->container & ONDA_HAS_TIME_STAMPS && tick.num > 0 && tick.den > 0) {
        session->timeline.tick_seconds = av_q2d(tick);
        av->edit = onda_mp4_edit_of(&av->mp4, ONDA_LIBAV_AT(av->lib, AVStream, session->track, id));
    }
    session->at.end = INT64_MAX;
    ONDA_LIBAV_AT(av->lib, AVCodecContext, session->codec, pkt_timebase) = tick;
    /* Packets can be counted only if the decoder gives all of each, so Onda cuts the delay and the
     * padding itself. */
    if (av->codec.length != ONDA_LENGTH_BY_DECODING) {
        ONDA_LIBAV_AT(av->lib, AVCodecContext, session->codec, flags2) |=
            AV_CODEC_FLAG2_SKIP_MANUAL;
    }
}

static onda_status open_codec(onda_file *file, onda_error *error)
{
    onda_libav *av = file->state;
    const onda_libav_library *lib = av->lib;
    onda_libav_session *session = &av->session;
    const AVCodecParameters *stated = ONDA_LIBAV_AT(lib, AVStream, session->track, codecpar);
    const AVCodec *decoder = lib->avcodec_find_decoder(stated->codec_id);
    if (!decoder) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              "libavcodec does not know its codec");
    }
    av->codec = onda_libav_codec_of(lib, stated->codec_id);
    session->codec = lib->avcodec_alloc_context3(decoder);
    session->packet = lib->av_packet_alloc();
    session->previous = lib->av_packet_alloc();
    session->frame = lib->av_frame_alloc();
    if (!session->codec || !session->packet || !session->previous || !session->frame ||
        lib->avcodec_parameters_to_context(session->codec, stated) < 0) {
        return onda_fail_memory(error);
    }
    set_up_timing(av);
    ONDA_LIBAV_AT(lib, AVCodecContext, session->codec, max_samples) = MAX_FRAME_SAMPLES;
    ONDA_TRY(check(file, lib->avcodec_open2(session->codec, decoder, NULL), "libavcodec", error));
    if (av->codec.length == ONDA_LENGTH_VORBIS) {
        session->vorbis = lib->av_vorbis_parse_init(stated->extradata, stated->extradata_size);
        ONDA_TRY(check(file, session->vorbis ? 0 : -1, "libavcodec", error));
    }
    bool has_md5 = file->given.flags & ONDA_STRICT && strcmp(av->codec.name, "flac") == 0;
    return has_md5 ? onda_flac_digest_start(&session->digest, lib, stated, error) : ONDA_OK;
}

onda_status onda_libav_open(onda_file *file, onda_error *error)
{
    onda_libav_close(file);
    ONDA_TRY(onda_stream_seek(file->stream, file->data_start, error));
    onda_status status = open_demuxer(file, error);
    status = status == ONDA_OK ? choose_track(file, error) : status;
    status = status == ONDA_OK ? open_codec(file, error) : status;
    if (status != ONDA_OK) {
        onda_libav_close(file);
    }
    return status;
}

void onda_libav_close(onda_file *file)
{
    onda_libav *av = file->state;
    const onda_libav_library *lib = av->lib;
    onda_libav_session *session = &av->session;
    if (!session->bytes) {
        return;
    }
    lib->av_free(session->digest.md5);
    lib->av_vorbis_parse_free(&session->vorbis);
    lib->av_frame_free(&session->frame);
    lib->av_packet_free(&session->packet);
    lib->av_packet_free(&session->previous);
    lib->avcodec_free_context(&session->codec);
    lib->avformat_close_input(&session->demuxer);
    lib->av_free(session->bytes->buffer);
    lib->avio_context_free(&session->bytes);
    onda_part_release(&session->part);
    *session = (onda_libav_session){0};
}
