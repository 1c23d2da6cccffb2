/* The properties of each coding: its name, its precision, and whether it is lossy. */
#ifndef ONDA_CODEC_CODING_H
#define ONDA_CODEC_CODING_H

#include <onda/file.h>

/* Returns the bits that an integer needs to hold the encoding's samples. For a lossy encoding the
 * figure is nominal. */
int onda_encoding_precision(const onda_encoding *encoding);

/* Whether the encoding is unable to hold a sample beyond full scale. */
bool onda_encoding_is_bounded(const onda_encoding *encoding);

bool onda_is_lossy(onda_coding coding);

/* For a lossless compressor such as FLAC, the PCM coding that it holds. ONDA_CODING_DEFAULT for
 * any other coding. */
onda_coding onda_unpacked_coding(onda_coding coding);

/* Whether SoX lists the tags of audio in this coding in a fixed order, and not in the file's. */
bool onda_coding_sorts_tags(onda_coding coding);

/* How much the noise of a perceptual codec can add to the peaks, at the usual bit rates. */
double onda_coding_overshoot_db(onda_coding coding);

#endif
