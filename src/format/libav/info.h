/* What libavformat says of a file, in Onda's terms. */
#ifndef ONDA_FORMAT_LIBAV_INFO_H
#define ONDA_FORMAT_LIBAV_INFO_H

#include "format/libav/session.h"

/* Fills in the info from the session and its first frame, and stores the tags, pictures and
 * chapters. */
onda_status onda_libav_describe(onda_file *file, onda_error *error);
/* Returns 0 for an AVSampleFormat that Onda cannot convert. */
onda_sample_format onda_libav_samples(int format);
onda_layout onda_libav_layout(const onda_libav *av, const AVChannelLayout *layout);

#endif
