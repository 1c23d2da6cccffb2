#include "format/libav/libav.h"

#include <string.h>

/* libavformat's own probes find many more types. These are here so that they win over a wrong
 * extension, and so that MPEG audio within them is not taken for a file behind junk. */
static bool probe(const onda_cursor *start)
{
    static const struct {
        size_t offset;
        size_t size;
        const char *magic;
    } marks[] = {{0, 4, "\x1a\x45\xdf\xa3"},                 /* Matroska */
                 {0, 8, "\x30\x26\xb2\x75\x8e\x66\xcf\x11"}, /* ASF */
                 {8, 8, "AVI LIST"},
                 {0, 4, "FLV\1"},
                 {0, 4, "ajkg"}, /* Shorten */
                 {0, 4, "TTA1"},
                 {0, 4, "MAC "}};
    bool found = false;
    for (size_t i = 0; i < ONDA_COUNT(marks); i++) {
        found |= onda_has_magic(start, marks[i].offset, marks[i].magic, marks[i].size);
    }
    return found;
}

static const char *const names[] = {"aac", "ac3", "eac3", "dts", "wma", "webm", "mka",
                                    "ape", "shn", "tta",  "mpc", "mov", "3gp",  "mkv",
                                    "avi", "wmv", "asf",  "flv", "mpg", "ts",   NULL};

const char *onda_libav_type(const char *demuxer)
{
    static const char *const others[][2] = {
        {"mov", "m4a"},  {"matroska", "mka"},   {"asf", "wma"},  {"mpegts", "ts"}, {"mpeg", "mpg"},
        {"mpc8", "mpc"}, {"nistsphere", "sph"}, {"iff", "8svx"}, {"loas", "aac"}};
    size_t length = strcspn(demuxer, ",");
    for (size_t i = 0; i < ONDA_COUNT(others); i++) {
        if (strncmp(others[i][0], demuxer, length) == 0 && others[i][0][length] == 0) {
            return others[i][1];
        }
    }
    return demuxer[length] ? NULL : demuxer;
}

const onda_format onda_libav_format = {
    .names = names,
    .description = "What FFmpeg's libraries read, and the sound of video files",
    .packages = "libavformat",
    .headers = "libavformat-dev",
    .probe = probe,
    .is_last_resort = true,
    .decoder = ONDA_IF_BUILT(LIBAV, onda_libav_decoder),
};

static bool probe_mp4(const onda_cursor *start)
{
    return onda_has_magic(start, 4, "ftyp", 4);
}

/* AAC has a list of rates, and ALAC takes any whole one. */
static void fit_mp4_signal(const char *type, const onda_encoding *encoding, onda_signal *signal)
{
    static const double aac_rates[] = {7350,  8000,  11025, 12000, 16000, 22050, 24000,
                                       32000, 44100, 48000, 64000, 88200, 96000};
    (void)type;
    size_t i = 0;
    while (i + 1 < ONDA_COUNT(aac_rates) && aac_rates[i] < signal->rate) {
        i++;
    }
    signal->rate = encoding->coding == ONDA_CODING_AAC ? aac_rates[i] : signal->rate;
}

const onda_format onda_m4a_format = {
    .names = ONDA_LIST("m4a", "m4b", "m4r", "mp4", ),
    .description = "MPEG-4 audio, with AAC or ALAC",
    .compression = "AAC's kbit/s",
    .packages = "libavformat",
    .headers = "libavformat-dev",
    .encodings = (const onda_encoding[]){ONDA_ENCODING(AAC, 0),
                                         {ONDA_CODING_ALAC, 16, 0, ONDA_ONLY_IF_ASKED},
                                         {ONDA_CODING_ALAC, 24, 0, ONDA_ONLY_IF_ASKED},
                                         {0}},
    .fit_signal = fit_mp4_signal,
    .probe = probe_mp4,
    .may_lack_header = true,
    .compresses = true,
    .has_tags = true,
    .takes_floats = true,
    .decoder = ONDA_IF_BUILT(LIBAV, onda_libav_decoder),
    .encoder = ONDA_IF_BUILT(LIBAV, onda_libav_encoder),
};

const onda_format onda_g722_format = {
    .names = ONDA_LIST("g722", ),
    .description = "G.722 at 64 kbit/s, with no header",
    .packages = "libavformat",
    .headers = "libavformat-dev",
    .encodings = (const onda_encoding[]){ONDA_ENCODING(OTHER_LOSSY, 0), {0}},
    .rates = (const double[]){16000, 0},
    .max_channels = 1,
    .decoder = ONDA_IF_BUILT(LIBAV, onda_libav_decoder),
    .encoder = ONDA_IF_BUILT(LIBAV, onda_libav_encoder),
};
