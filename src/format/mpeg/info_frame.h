/* The silent frame that begins an MP3 file: Xing's counts and seek table, and LAME's extension,
 * which gives the delay and padding to trim. LAME itself leaves it out at low bit rates, where it
 * does not fit, and cannot write it to a pipe. */
#ifndef ONDA_FORMAT_MPEG_INFO_FRAME_H
#define ONDA_FORMAT_MPEG_INFO_FRAME_H

#include "format/mpeg/mpeg.h"

#define ONDA_INFO_MARKS 400

typedef struct onda_info_frame {
    onda_mpeg_header header;
    const char *version; /* LAME's. */
    int kbps;            /* 0 if the rate varies. */
    int delay;

    /* Of the audio so far. */
    uint64_t bytes;
    uint16_t checksum;
    struct {
        int64_t frame;
        uint64_t bytes;
    } marks[ONDA_INFO_MARKS];
    size_t mark_count;
    int64_t mark_spacing;
} onda_info_frame;

void onda_info_frame_init(onda_info_frame *info, const onda_signal *signal, int kbps);

/* Notes the bytes that complete `mpeg_frames` frames in all. */
void onda_info_frame_note(onda_info_frame *info, const uint8_t *bytes, size_t count,
                          int64_t mpeg_frames);

/* Builds it for `frames` of audio. What has not been noted is left out. */
void onda_info_frame_put(const onda_info_frame *info, onda_builder *out, int64_t frames,
                         int64_t mpeg_frames);

#endif
