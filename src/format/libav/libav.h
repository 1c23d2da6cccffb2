/* The types that FFmpeg's libavformat and libavcodec read and write for Onda. */
#ifndef ONDA_FORMAT_LIBAV_LIBAV_H
#define ONDA_FORMAT_LIBAV_LIBAV_H

#include "format/support/external_codec.h"

extern const onda_format onda_libav_decoder;
extern const onda_format onda_libav_encoder;

/* The file type for one of libavformat's names of a demuxer, or NULL. */
const char *onda_libav_type(const char *demuxer);

#endif
