/* Builds the `moov` box of an MP4 file, which describes and indexes its packets. The boxes are
 * those of ISO/IEC 14496-12, and QuickTime's for chapters. All times are in frames. */
#ifndef ONDA_FORMAT_LIBAV_MP4_MOVIE_H
#define ONDA_FORMAT_LIBAV_MP4_MOVIE_H

#include "format/core/file.h"

typedef struct onda_mp4_coding {
    onda_cursor config; /* AAC's AudioSpecificConfig, or ALAC's box. */
    int packet_frames;
    int delay_frames;
    bool misstates_layout; /* The codec implies another layout than the audio has. */
} onda_mp4_coding;

/* The data is the packets, and then the chapters' titles. */
typedef struct onda_mp4_movie {
    const onda_file *file;
    const onda_mp4_coding *coding;
    onda_cursor sizes; /* Four bytes for each packet. */
    int64_t audio_bytes;
    uint32_t max_packet_bytes;
    const onda_cue *const *chapters;
    size_t chapter_count;
    int64_t data_offset; /* Where the data would begin if the box came after it. */
} onda_mp4_movie;

/* Both take a big-endian builder. */
void onda_mp4_put_movie(onda_builder *out, const onda_mp4_movie *movie, bool precedes_data);
void onda_mp4_put_title(onda_builder *out, const char *title);

#endif
