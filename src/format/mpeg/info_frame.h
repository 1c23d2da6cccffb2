/* The info frame is a silent frame that begins an MP3 file. It holds Xing's counts and seek table,
 * and LAME's extension, which gives the delay and padding to trim; or it holds Fraunhofer's VBRI
 * tag. Onda writes its own, since LAME leaves it out at low bit rates and on a pipe. */
#ifndef ONDA_FORMAT_MPEG_INFO_FRAME_H
#define ONDA_FORMAT_MPEG_INFO_FRAME_H

#include "codec/mp3/header.h"

#include <onda/file.h>

/* What an info frame says of the frames after it. A count that it lacks is 0. */
typedef struct onda_mp3_info {
    int64_t mpeg_frames;
    int64_t bytes;       /* This and `music_bytes` include the info frame. */
    int64_t music_bytes; /* Where the bytes that `music_crc` covers end. */
    /* The range of the decoded frames that is the audio. `end` needs `mpeg_frames`. */
    int64_t start;
    int64_t end;
    uint16_t music_crc;
    bool is_variable; /* The bit rate varies. */
    bool is_verified; /* The tag has a CRC of its own, which is right. */
} onda_mp3_info;

/* In both, `frame` begins with the header. */
bool onda_is_info_frame(const onda_mpeg_header *header, onda_cursor frame);
onda_mp3_info onda_read_info_frame(const onda_mpeg_header *header, onda_cursor frame);

/* Adds bytes to one of the CRCs in LAME's extension, which begin at 0. */
uint16_t onda_info_crc(uint16_t sum, const uint8_t *bytes, size_t count);

#define ONDA_INFO_MARKS 400

/* An info frame that is being written. */
typedef struct onda_info_frame {
    onda_mpeg_header header;
    const char *version; /* LAME's version number. */
    int kbps;            /* 0 if the rate varies. */
    int delay;

    /* These describe the audio that has been added. The marks become the seek table. */
    uint64_t bytes;
    uint16_t crc;
    struct {
        int64_t frame;
        uint64_t bytes;
    } marks[ONDA_INFO_MARKS];
    size_t mark_count;
    int64_t mark_spacing;
} onda_info_frame;

void onda_info_frame_init(onda_info_frame *info, const onda_signal *signal, int kbps);

/* Adds the encoder's next bytes, after which it has made `mpeg_frames` frames in all. */
void onda_info_frame_add(onda_info_frame *info, const uint8_t *bytes, size_t count,
                         int64_t mpeg_frames);

/* Builds the frame for `frames` of audio. If no bytes were added, it has no size or seek table. */
void onda_info_frame_put(const onda_info_frame *info, onda_builder *out, int64_t frames,
                         int64_t mpeg_frames);

#endif
