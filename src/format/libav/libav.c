#include "format/libav/libav.h"

#include <string.h>

/* Much else is found by libavformat's own probes. These are here so that they win over a wrong
 * extension, and so that MPEG audio within them is not taken for a file behind junk. */
static bool probe(const onda_cursor *start)
{
    static const struct {
        size_t offset;
        size_t size;
        const char *magic;
    } marks[] = {{4, 4, "ftyp"},
                 {0, 4, "\x1a\x45\xdf\xa3"},                 /* Matroska */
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

static const char *const names[] = {"m4a", "aac", "ac3", "eac3", "dts", "wma", "webm", "mka",
                                    "ape", "shn", "tta", "mpc",  "m4b", "mp4", "mov",  "3gp",
                                    "mkv", "avi", "wmv", "asf",  "flv", "mpg", "ts",   NULL};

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
