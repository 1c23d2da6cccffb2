#include "format/libav/session.h"

#include "base/text.h"
#include "format/core/list.h"
#include "format/metadata/schemes.h"
#include "format/support/spool.h"

#include <string.h>

enum {
    BUFFER_BYTES = 32768,
    MAX_FRAME_SAMPLES = 1 << 24,
    FIRST_PROBE_BYTES = 2048
};

static onda_status load(onda_file *file, onda_error *error)
{
    onda_libav *av = file->state;
    onda_module module = {"libavformat" AV_STRINGIFY(LIBAVFORMAT_VERSION_MAJOR),
                          ONDA_LIST(ONDA_LIBAV_SONAME("avformat", LIBAVFORMAT_VERSION_MAJOR), ),
                          ONDA_LIST(ONDA_LIBAV_FUNCTIONS(ONDA_SYMBOL))};
    return onda_module_load(&module, &av->call, file->info.name, error);
}

static bool is_among(const char *name, const char *const *list)
{
    while (*list && strcmp(*list, name) != 0) {
        list++;
    }
    return *list;
}

/* Shows libavformat more and more of the start, as it does itself, but takes nothing from a pipe.
 * It is given only the extension of the name. */
static onda_status probe(onda_file *file, onda_error *error)
{
    onda_libav *av = file->state;
    const char *extension =
        file->given.type ? file->given.type : onda_extension_of(file->info.name);
    char name[16];
    onda_text text = onda_text_in(name, sizeof name);
    onda_text_add(&text, "_.%s", extension ? extension : "");
    const onda_format *named = onda_format_named(extension, &(const char *){NULL});
    onda_builder copy = {0};
    onda_status status = ONDA_OK;
    bool is_all = false;
    for (size_t size = FIRST_PROBE_BYTES; status == ONDA_OK && !av->kind && !is_all; size *= 2) {
        onda_cursor start = {0};
        status = onda_stream_peek(file->stream, size, &start, error);
        is_all = start.left < size || size == ONDA_STREAM_WINDOW;
        copy.size = 0;
        onda_put_bytes(&copy, start.bytes, start.left);
        onda_put_zeros(&copy, AVPROBE_PADDING_SIZE);
        if (copy.failed) {
            status = onda_fail_memory(error);
        } else if (status == ONDA_OK) {
            int score = 0;
            AVProbeData data = {name, copy.bytes, (int)start.left, NULL};
            const AVInputFormat *kind = av->call.av_probe_input_format3(&data, 1, &score);
            const char *type = kind ? onda_libav_type(kind->name) : NULL;
            /* A doubtful guess stands only if the name agrees, as for AAC behind junk. */
            bool is_named =
                type && onda_same_word(type, name + 2) && (!named || file->format == named);
            av->kind = score > AVPROBE_SCORE_RETRY ||
                               (is_all && (score == AVPROBE_SCORE_RETRY || is_named))
                           ? kind
                           : NULL;
        }
    }
    free(copy.bytes);
    return status;
}

onda_status onda_libav_identify(onda_file *file, onda_error *error)
{
    onda_libav *av = file->state;
    ONDA_TRY(load(file, error));
    ONDA_TRY(onda_take_id3(file, &(onda_cursor){0}, error));
    ONDA_TRY(probe(file, error));
    /* The first have no header, and plain samples pass for them. The others only point at other
     * files and at servers. */
    if (!av->kind || is_among(av->kind->name, ONDA_LIST("adp", "amrnb", "amrwb", )) ||
        av->kind->flags & AVFMT_NOFILE ||
        is_among(av->kind->name, ONDA_LIST("concat", "hls", "dash", "imf", "sdp", "vobsub", ))) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "it does not begin as a %s file does",
                              file->info.type);
    }
    const char *type = onda_libav_type(av->kind->name);
    file->info.type = type ? type : file->info.type;
    if (!is_among(file->info.type, ONDA_LIST("aac", "ac3", "eac3", "dts", "mka", "wma", "flv", "ts",
                                             "mpg", "ogg", "wav", "au", "shn", "sph", ))) {
        ONDA_TRY(onda_spool_input(file, error));
    }
    file->data_start = file->stream->position;
    file->data_bytes =
        file->info.bytes < 0 ? ONDA_UNKNOWN_LENGTH : file->info.bytes - file->data_start;
    return ONDA_OK;
}

static int read_bytes(void *user, uint8_t *bytes, int count)
{
    int64_t got = onda_external_read(user, bytes, (size_t)count);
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

static onda_status open_demuxer(onda_file *file, onda_error *error)
{
    onda_libav *av = file->state;
    uint8_t *buffer = av->call.av_malloc(BUFFER_BYTES);
    av->bytes = buffer
                    ? av->call.avio_alloc_context(buffer, BUFFER_BYTES, 0, file, read_bytes, NULL,
                                                  file->stream->seekable ? seek_bytes : NULL)
                    : NULL;
    if (!av->bytes) {
        av->call.av_free(buffer);
        return onda_fail_memory(error);
    }
    /* It can open nothing itself, and a demuxer that it nests inherits a list of no protocols. */
    AVDictionary *options = NULL;
    av->demuxer = av->call.avformat_alloc_context();
    if (!av->demuxer || av->call.av_dict_set(&options, "protocol_whitelist", "none", 0) < 0) {
        return onda_fail_memory(error);
    }
    av->demuxer->pb = av->bytes;
    av->demuxer->io_open = refuse_to_open;
    av->demuxer->flags |= AVFMT_FLAG_CUSTOM_IO;
    int result = av->call.avformat_open_input(&av->demuxer, "", av->kind, &options);
    av->call.av_dict_free(&options);
    ONDA_TRY(onda_external_check(file, result >= 0, "libavformat", error));
    /* If this fails, the decoder may yet find what it needs. */
    av->call.avformat_find_stream_info(av->demuxer, NULL);
    return onda_fail_as(error, &file->failure);
}

static onda_status open_codec(onda_file *file, onda_error *error)
{
    onda_libav *av = file->state;
    const AVCodec *codec = NULL;
    bool has_sound = false;
    for (unsigned i = 0; i < av->demuxer->nb_streams; i++) {
        AVStream *track = av->demuxer->streams[i];
        if (!codec && track->codecpar->codec_type == AVMEDIA_TYPE_AUDIO) {
            has_sound = true;
            av->track = track;
            codec = av->call.avcodec_find_decoder(track->codecpar->codec_id);
        }
        track->discard = codec && track == av->track ? AVDISCARD_DEFAULT : AVDISCARD_ALL;
    }
    if (!codec) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              has_sound ? "libavcodec does not know its codec" : "it has no sound");
    }
    av->codec = av->call.avcodec_alloc_context3(codec);
    av->packet = av->call.av_packet_alloc();
    av->passed = av->call.av_packet_alloc();
    av->frame = av->call.av_frame_alloc();
    if (!av->codec || !av->packet || !av->passed || !av->frame ||
        av->call.avcodec_parameters_to_context(av->codec, av->track->codecpar) < 0) {
        return onda_fail_memory(error);
    }
    av->codec->pkt_timebase = av->track->time_base;
    av->codec->max_samples = MAX_FRAME_SAMPLES;
    return onda_external_check(file, av->call.avcodec_open2(av->codec, codec, NULL) >= 0,
                               "libavcodec", error);
}

onda_status onda_libav_open(onda_file *file, onda_error *error)
{
    onda_libav_close(file);
    ONDA_TRY(onda_stream_seek(file->stream, file->data_start, error));
    onda_status status = open_demuxer(file, error);
    status = status == ONDA_OK ? open_codec(file, error) : status;
    if (status != ONDA_OK) {
        onda_libav_close(file);
    }
    return status;
}

void onda_libav_close(onda_file *file)
{
    onda_libav *av = file->state;
    if (!av->bytes) {
        return;
    }
    av->call.av_frame_free(&av->frame);
    av->call.av_packet_free(&av->packet);
    av->call.av_packet_free(&av->passed);
    av->call.avcodec_free_context(&av->codec);
    av->call.avformat_close_input(&av->demuxer);
    av->call.av_free(av->bytes->buffer);
    av->call.avio_context_free(&av->bytes);
    onda_part_release(&av->part);
    av->used = 0;
    av->is_draining = false;
}
