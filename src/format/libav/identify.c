/* Finds which of libavformat's demuxers reads a file. */
#include "base/text.h"
#include "format/core/list.h"
#include "format/libav/libav.h"
#include "format/libav/session.h"
#include "format/metadata/schemes.h"
#include "format/support/spool.h"

#include <string.h>

enum {
    FIRST_PROBE_BYTES = 2048
};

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
        file->given.type ? file->given.type : onda_os_extension(file->info.name);
    char name[16];
    onda_text text = onda_text_in(name, sizeof name);
    onda_text_add(&text, "_.%s", extension ? extension : "");
    const onda_format *named = onda_format_named(extension, &(const char *){NULL});
    onda_builder copy = {0};
    onda_status status = ONDA_OK;
    bool is_all = false;
    for (size_t size = FIRST_PROBE_BYTES; status == ONDA_OK && !av->input_format && !is_all;
         size *= 2) {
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
            const AVInputFormat *kind = av->lib->av_probe_input_format3(&data, 1, &score);
            const char *type = kind ? onda_libav_type(kind->name) : NULL;
            /* A doubtful guess stands only if the name agrees, as for AAC behind junk. */
            bool is_named =
                type && onda_same_word(type, name + 2) && (!named || file->format == named);
            av->input_format = score > AVPROBE_SCORE_RETRY ||
                                       (is_all && (score == AVPROBE_SCORE_RETRY || is_named))
                                   ? kind
                                   : NULL;
        }
    }
    free(copy.bytes);
    return status;
}

static unsigned container_of(const char *type)
{
    enum {
        STREAMED = ONDA_READS_FROM_PIPE | ONDA_HAS_TIME_STAMPS | ONDA_MARKS_BAD_PACKETS,
        INDEXED = ONDA_INDEXES_ALL_PACKETS | ONDA_DESCRIBES_TRACKS | ONDA_MARKS_BAD_PACKETS,
        BARE = ONDA_READS_FROM_PIPE | ONDA_DESCRIBES_TRACKS
    };
    static const struct {
        const char *type;
        unsigned properties;
    } containers[] = {{"m4a", ONDA_IS_MP4 | INDEXED | ONDA_HAS_TIME_STAMPS},
                      {"mka", ONDA_IS_MATROSKA | STREAMED | ONDA_DESCRIBES_TRACKS},
                      {"ts", ONDA_IS_TS | STREAMED},
                      {"mpg", STREAMED},
                      {"flv", STREAMED},
                      {"wma", STREAMED},
                      {"ogg", STREAMED},
                      {"tta", INDEXED | ONDA_HAS_TIME_STAMPS},
                      {"ape", INDEXED},
                      {"aac", BARE},
                      {"ac3", BARE},
                      {"eac3", BARE},
                      {"g722", BARE},
                      {"avi", ONDA_MARKS_BAD_PACKETS}};
    for (size_t i = 0; i < ONDA_COUNT(containers); i++) {
        if (strcmp(containers[i].type, type) == 0) {
            return containers[i].properties;
        }
    }
    return is_among(type, ONDA_LIST("dts", "wav", "au", "shn", "sph", )) ? ONDA_READS_FROM_PIPE : 0;
}

/* The first names have no header, and plain samples pass for them. The others only point at other
 * files and at servers. */
static bool is_excluded(const AVInputFormat *format)
{
    return is_among(format->name, ONDA_LIST("adp", "amrnb", "amrwb", )) ||
           format->flags & AVFMT_NOFILE ||
           is_among(format->name, ONDA_LIST("concat", "hls", "dash", "imf", "sdp", "vobsub", ));
}

/* ASF and AVI state their size, except when they were written to a pipe. */
static int64_t stated_bytes(onda_cursor start)
{
    static const char asf_properties[] = "\xa1\xdc\xab\x8c\x47\xa9\xcf\x11";
    const uint64_t is_broadcast = 1;
    uint64_t size = 0;
    if (onda_has_magic(&start, 8, "AVI LIST", 8)) {
        size = onda_get(&start, 8) >> 32;
        return size < INT32_MAX ? (int64_t)size : 0;
    }
    if (onda_has_magic(&start, 0, "\x30\x26\xb2\x75", 4)) {
        onda_take(&start, 30);
        while (start.left > 0 && !onda_has_magic(&start, 0, asf_properties, 8)) {
            onda_take(&start, 16);
            onda_take(&start, onda_get(&start, 8) - 24); /* An object's size counts its header. */
        }
        onda_take(&start, 40);
        size = onda_get(&start, 8);
        onda_take(&start, 40);
        size = onda_get(&start, 4) & is_broadcast || start.overrun ? 0 : size;
    }
    return size < INT64_MAX ? (int64_t)size : 0;
}

onda_status onda_libav_identify(onda_file *file, onda_error *error)
{
    onda_libav *av = file->state;
    ONDA_TRY(onda_libav_load(file, &av->lib, error));
    if (file->format->probe) {
        ONDA_TRY(onda_take_id3(file, &(onda_cursor){0}, error));
        ONDA_TRY(probe(file, error));
    } else {
        av->input_format = av->lib->av_find_input_format(file->info.type);
    }
    if (!av->input_format || is_excluded(av->input_format)) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "it does not begin as a %s file does",
                              file->info.type);
    }
    const char *type = onda_libav_type(av->input_format->name);
    file->info.type = type ? type : file->info.type;
    av->container = container_of(file->info.type);
    onda_cursor start = {0};
    ONDA_TRY(onda_stream_peek(file->stream, FIRST_PROBE_BYTES, &start, error));
    av->stated_bytes = stated_bytes(start);
    if (!(av->container & ONDA_READS_FROM_PIPE)) {
        ONDA_TRY(onda_spool_input(file, error));
    }
    file->data_start = file->stream->position;
    file->data_bytes =
        file->info.bytes < 0 ? ONDA_UNKNOWN_LENGTH : file->info.bytes - file->data_start;
    return av->container & ONDA_IS_MP4 ? onda_mp4_read(&av->mp4, file, error) : ONDA_OK;
}
