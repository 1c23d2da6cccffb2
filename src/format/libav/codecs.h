/* What Onda knows of libavcodec's codecs: how to tell a packet's length without decoding it, and
 * how much must be decoded before the target of a seek. */
#ifndef ONDA_FORMAT_LIBAV_CODECS_H
#define ONDA_FORMAT_LIBAV_CODECS_H

#include "format/libav/library.h"

typedef enum onda_packet_length {
    ONDA_LENGTH_BY_DECODING = 0,
    ONDA_LENGTH_STEADY, /* A packet is as long as an earlier one of the same stated duration. */
    ONDA_LENGTH_BY_SIZE,
    ONDA_LENGTH_OPUS,
    ONDA_LENGTH_VORBIS
} onda_packet_length;

#define ONDA_PREROLL_ALL (-1) /* The decoder never forgets, so a seek decodes from the start. */

typedef struct onda_libav_codec {
    const char *name;
    onda_packet_length length;
    int preroll_frames;
    onda_encoding encoding; /* What is left at 0 follows from the decoder's samples. */
    unsigned flags;
} onda_libav_codec;

enum {
    ONDA_CODEC_HAS_CRC = 1,
    ONDA_CODEC_CRC_IS_ADVISORY = 2, /* Some encoders get it wrong, so the audio is kept. */
    ONDA_CODEC_HAS_NO_LAYOUT = 4,   /* libavcodec makes one up from the number of channels. */
    ONDA_CODEC_IS_FIXED = 8,        /* The last packet is as long as the others. */
    ONDA_CODEC_DITHERS = 16 /* It adds much noise, from a generator that a seek cannot restore. */
};

onda_libav_codec onda_libav_codec_of(const onda_libav_library *lib, enum AVCodecID id);

/* The frames in a packet of Opus at 48 kHz, or 0 if it is invalid. */
int onda_libav_opus_frames(const AVPacket *packet);

#endif
